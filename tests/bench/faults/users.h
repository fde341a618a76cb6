/* Two threads that use the command line all through the faults, and note what it acknowledges. */
#pragma once

#include "tests/bench/faults/stage.h"

/* A limit, a move and an order for each side. */
enum { ACTIONS_IN_A_PLAN = 3 * SIDES };

typedef struct {
    const Stage *stage;
    const char *import_file;
    size_t plans_asked; /* of the planner, whether or not a server heard */
    atomic_bool stop;
    pthread_t approver, importer;
} Users;

void users_start(Users *users, const Stage *stage);
void users_finish(Users *users);

/* A plan's limit changes every second, and says which: the latest that it can be, up to `now`. */
Time second_of_limit(double iops, Time now);
