#pragma once

#include "planner/advisor/verdict.h"

/* The schedule's actions with their reasons, in no order, and what they come to. */
Plan publish(const Verdict *verdict);
