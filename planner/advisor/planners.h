/* The planners, and what is done around each. */
#pragma once

#include "planner/advisor/search.h"

typedef struct {
    const char *name;
    /* It is given the repairs, and leaves a legal schedule that mends as much. */
    void (*plan)(Search *search, Schedule *schedule);
    bool divides; /* it plans a large site by districts */
} Planner;

/* NULL asks for the default. */
const Planner *planner_named(const char *name, Error *error);

/* Never costs more than throttles and the repairs alone would. */
Schedule planner_run(const Planner *planner, Search *search, bool *keeps_earlier);
