/* Cuts a problem's window into slots, and gives each tenant its demand in them. */
#pragma once

#include "planner/advisor/problem.h"

void demand_choose_slots(Problem *problem);
/* Sets the tenant's demand, its rates, and what is known of its forecast. */
void demand_fill(const Problem *problem, SampleRun history, Tenant *tenant);
/* Sets the tenant's mean and peaks from its demand. */
void demand_sum_up(const Problem *problem, Tenant *tenant);
/* The factor that a what-if puts on its demand. */
double demand_growth(const Tenant *tenant);
