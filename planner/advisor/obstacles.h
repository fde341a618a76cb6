/* What keeps a plan from moving or buying its way out of some trouble, in plain words. */
#pragma once

#include "planner/advisor/offer.h"

typedef struct {
    Indices tenants;    /* those whose leaving could help */
    size_t component;   /* the hardware that they must get round, or NO_INDEX */
    Time deadline;      /* a purchase that arrives later is of no use */
    bool is_breach;     /* of a rule: any pool with room will do, at any cost */
    const Offer *offer; /* NULL where utility is real money */
} Trouble;

/* Adds a sentence, with a space before it. */
void obstacles_add(Buffer *text, const Verdict *verdict, const Trouble *trouble);
