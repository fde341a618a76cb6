/* Reads each workload's standing from what was seen of it, and finds the goal that matters most. */
#pragma once

#include "planner/control/zone.h"

/* Intervals. A goal whose readings stop is remembered this long: nothing is given back meanwhile.
 */
enum { SILENCE_ENDURED = 10 };

void track_zone(Zone *zone);
