/* What no plan can go below. */
#pragma once

#include "planner/advisor/problem.h"

/*
 * What workloads that can move lose though each has its best pool to itself, since none can be
 * split. Items count up to this price, which is negative for none.
 */
double bound_alone(const Problem *problem, double most_price);

/* Of loss plus spend. */
double bound_of(const Problem *problem);
