/* Notices that a pool is no longer what it was, as after a failed disk or a new controller. */
#pragma once

#include "planner/model/fit.h"

typedef struct {
    size_t since;  /* how many observations came after it; 0 if there was none */
    double factor; /* their latency, over what it would have been before */
} Shift;

/* The observations are timed, and the newest come first. `fit` is of them all. */
Shift shift_find(const Fit *fit, const Observation *observations, size_t count);
