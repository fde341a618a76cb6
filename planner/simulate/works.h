/* Carries plans out inside a simulation. */
#pragma once

#include "planner/simulate/simulation.h"

/* Takes the plan's actions over. */
void works_take(Simulation *simulation, Plan *plan);
/* For the tick to come: sets the planned limits and the copies' loads, and makes what has ended so.
 */
bool works_step(Simulation *simulation, Error *error);
/* Whether some move of this workload is yet to end. */
bool works_will_move(const Simulation *simulation, const char *workload);
