/* What a schedule may do. These are SMART's conflict rules too. Nothing here knows of cost. */
#pragma once

#include "planner/advisor/schedule.h"

#define MOST_COPY_SHARE 0.5 /* of a pool's bandwidth, for all its copies together */

/*
 * The first time from which the tenant could stay on the pool for good: the pool is there, has the
 * space and the time for its reserve, and holds nobody that it must keep apart from. END_OF_TIME if
 * there is none.
 */
Time rules_earliest_arrival(const Schedule *schedule, size_t tenant, size_t pool);
/* The most copies that may run at once, over the whole site; or INFINITY. */
double rules_most_copies(const Problem *problem);
/* Whether both pools have the bandwidth for one more copy, and the site allows one more. */
bool rules_allow_copy(const Schedule *schedule, const Move *move);
bool rules_allow_purchase(const Schedule *schedule, size_t item);
/* Whether one of the schedule's moves may start when it does. */
bool rules_allow_move(const Schedule *schedule, size_t index);
/* Whether no action breaks a rule. A rule that the site itself breaks is not held against it. */
bool rules_allow_schedule(const Schedule *schedule);

/* What is still wrong with a pool once every move has ended. */
typedef struct {
    double excess_bytes; /* 0 or less if all fits */
    size_t together[2];  /* two tenants that must be apart, or NO_INDEX */
    size_t misplaced;    /* tenants that are evicted from it, or parted from their group */
} Breach;

Breach rules_breach(const Schedule *schedule, size_t pool);
/* Whether somebody who ends up on the pool must be apart from the tenant. */
bool rules_keep_apart(const Schedule *schedule, size_t tenant, size_t pool);
/* One of its group who ends up on another pool, or NO_INDEX. */
size_t rules_parted_from(const Schedule *schedule, size_t tenant);
/* Why the tenant must have left this pool by the end of the window, or FOR_GAIN. */
Purpose rules_eviction(const Problem *problem, size_t tenant, const Hardware *hardware);
/* When the pool is first past its capacity, or END_OF_TIME. */
Time rules_first_overflow(const Schedule *schedule, size_t pool);
/* When its last tenant has left, or END_OF_TIME. */
Time rules_emptied(const Schedule *schedule, size_t pool);
/* Whether `schedule` leaves no breach that `other` mends, and misses no deadline that it meets. */
bool rules_mend_as_much(const Schedule *schedule, const Schedule *other);
