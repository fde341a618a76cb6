/*
 * Demand where history is too short to forecast: the recorded load goes on. A mean would hide a
 * neighbour that is noisy part of the time, so the paths are the recording's moments, with who was
 * busy beside whom. Line 0, which limits are written for, is the busiest of them throughout.
 */
#pragma once

#include "planner/advisor/problem.h"

/* Replaces the flat demand of the pool's tenants that have such a history. They are described. */
void recorded_load_replay(Problem *problem, const SampleSet *history, size_t pool);
