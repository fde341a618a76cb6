/* The threads behind --webhook: one that looks out, and one for each receiver to wait on. */
#pragma once

#include "server/webhooks/lookout.h"

typedef struct {
    Lookout lookout;
    Chore looking, delivering[MOST_RECEIVERS];
} Webhooks;

/* With no receivers, it starts nothing. They must last until webhooks_stop. */
void webhooks_start(Webhooks *webhooks, const Receivers *receivers, const char *conninfo);
void webhooks_stop(Webhooks *webhooks);
