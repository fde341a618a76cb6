/* What a workload's rate is worth to the reasoning engine, under each objective. */
#pragma once

#include "planner/control/zone.h"

enum { MOST_STRETCHES = 8 };

/* Up to this rate, from the end of the stretch before. Slopes never rise. */
typedef struct {
    double to_iops, slope;
} Stretch;

/* Its rate in full: the one promised, or else its own. */
double nominal_iops(const Client *client);
/* Gives the number of stretches. The last has no end. */
size_t objective_outline(const Zone *zone, const Client *client, Stretch *stretches);
/* The rate that it keeps, whatever the zone's ward needs. It may be infinite. */
double least_iops(const Zone *zone, const Client *client);
