/* When a move's copy should run, and how fast. */
#pragma once

#include "planner/advisor/search.h"

enum { COPY_SPEEDS = 4 };
extern const double copy_speeds[COPY_SPEEDS]; /* the shares of bandwidth that are tried */

/* The move at a share of the slower pool's bandwidth, from `start`. */
Move move_at_speed(const Schedule *schedule, Move move, double share, Time start);
/* Delays the move until rules_allow_copy. False if it then ends after `deadline`. */
bool move_wait_for_bandwidth(const Schedule *schedule, Move *move, Time deadline);

/*
 * Sets the move's copy and speed, and gives the loss that it saves, after the copy's own; or
 * -INFINITY if it does not fit. It may start from `move->copy.start` on. `gain_from[slot]` is what
 * the tenant's being there already would save from that slot to the horizon.
 */
double move_choose_timing(Search *search, Schedule *schedule, const Outlook *outlook,
                          const double *gain_from, Move *move);
/* Its speed stays, and its end follows from its size by then. */
void move_start_at(const Problem *problem, Move *move, Time start);
