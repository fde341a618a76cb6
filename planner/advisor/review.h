/* Asks of each action what the whole window would cost without it. */
#pragma once

#include "planner/advisor/search.h"

/* Drops the actions that do not pay for themselves, such as a move that a later one made idle. */
void review_schedule(Search *search, Schedule *schedule);
/* One pass. Whether it dropped any that saves no more than this share of its pools' loss. */
bool review_moves(Search *search, Schedule *schedule, double threshold);

/* The schedule without a purchase, and with the moves that would then be made instead. */
Schedule schedule_without_purchase(Search *search, const Schedule *schedule, size_t index);
/* The loss that `other` adds to `schedule`. They differ only in one tenant's moves. */
double added_loss(Search *search, const Schedule *schedule, const Schedule *other, size_t tenant);
