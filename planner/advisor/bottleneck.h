/* Which of the stations that a member crosses is to blame for how it fares. */
#pragma once

#include "planner/advisor/scene.h"

typedef struct {
    size_t component; /* its hardware, or NO_INDEX for the member's pool */
    double busy;
} Bottleneck;

/* Call after scene_loss. It goes by demand, since a throttle hides the load that called for it. */
Bottleneck bottleneck_of(const Scene *scene, const Member *member);
