/* What some deeds saved: the model's loss on the measured load without them, less the measured. */
#pragma once

#include "planner/report/deeds.h"
#include "planner/report/study.h"

typedef struct {
    double loss, loss_without; /* of the workloads on the pools that the deeds touch */
    double hours;              /* that samples cover */
} Benefit;

/*
 * `deeds` are in order of time. With `may_throttle`, what is left has the best throttles, as it has
 * in a plan's own figure for a move.
 */
Benefit benefit_of(const Study *study, const Deed *const *deeds, size_t count, Span span,
                   bool may_throttle);
