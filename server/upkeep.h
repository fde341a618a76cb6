/* The chores that keep the data small and `status` quick. */
#pragma once

#include "server/chore.h"
#include "server/store/inputs.h"

typedef struct {
    Chore rolling, summing;
    double next_drop_s;
    StoredSite site; /* that `summing` last read */
} Upkeep;

void upkeep_start(Upkeep *upkeep, const char *conninfo);
void upkeep_stop(Upkeep *upkeep);
