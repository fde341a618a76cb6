/* Looks for what people should hear of, and puts it in each receiver's outbox. */
#pragma once

#include "server/chore.h"
#include "server/store/borrow.h"
#include "server/webhooks/receiver.h"

/* Starts with only `receivers` set. */
typedef struct {
    const Receivers *receivers;
    const StoredSite *stored; /* borrowed */
    double renewal_due_s, goals_due_s;
} Lookout;

ChoreStep lookout_step;
void lookout_free(Lookout *lookout);
