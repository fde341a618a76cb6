/* The chores that keep the data small and `status` quick. */
#pragma once

#include "server/chore.h"

typedef struct {
    Chore rolling, summing;
    double next_drop_s;
} Upkeep;

void upkeep_start(Upkeep *upkeep, const char *conninfo);
void upkeep_stop(Upkeep *upkeep);
