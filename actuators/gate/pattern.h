/* Tells sequential requests from random ones. */
#pragma once

#include "actuators/gate/request.h"

enum { RECENT_REQUESTS = 8 };

/* Starts as {0}. */
typedef struct {
    uint64_t starts[RECENT_REQUESTS], ends[RECENT_REQUESTS];
    uint64_t count;
} Pattern;

/* Notes the request, and gives its class. */
CostClass pattern_classify(Pattern *pattern, const Request *request);
