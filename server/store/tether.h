/*
 * Ties every connection of this process to its lifeline: they go to the same database, carry the
 * same number there, and are cut together. Until it is first fastened, as in tests, none is tied.
 */
#pragma once

#include <stdint.h>

#include "common/error.h"

typedef struct {
    const char *conninfo; /* NULL if it was never fastened */
    int64_t number;
} Tether;

void tether_fasten(Tether tether); /* its text must outlast every connection */
/* Fails whatever is waiting on a tied connection, and allows no new one until it is fastened. */
void tether_cut(const Error *cause);
/* False, with the cause, while it is cut. */
bool tether_get(Tether *tether, Error *error);

/* Gives what to untie, which is above 0; or 0 if that number has been cut meanwhile. */
int tether_tie(int socket, int64_t number);
void tether_untie(int tie);
