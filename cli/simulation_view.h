/* Simulations, for programs and for people. */
#pragma once

#include "planner/simulate/simulation.h"

/* Of one that has run to its end. */
json_t *simulation_to_json(const Simulation *simulation, const char *policy);
/* `result` has the scenario's figures, and a list of those as "policies". */
void simulations_print(const json_t *result);

void timeline_print_header(void);
/* A CSV row for each workload, for the tick that has just run. */
void timeline_print_tick(const Simulation *simulation, const char *policy);
