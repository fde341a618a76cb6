/* An action's life, as a table of transitions. It only decides; executor.c writes that down. */
#pragma once

#include "server/execute/world.h"

typedef struct {
    ActionState state;
    char *note; /* why it changes, or what it waits for; to be freed; may be NULL */
    const char *host;
    double progress;
} Ruling;

/* What the step should be next, which may be what it is. */
Ruling machine_judge(const World *world, const Step *step);
