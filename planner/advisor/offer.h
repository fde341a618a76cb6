/*
 * The best purchase that a plan passed over. Where utility is not real money, a price cannot be
 * weighed against it, so the plan gives the reader the figure to decide by.
 */
#pragma once

#include "planner/advisor/verdict.h"

typedef struct {
    size_t item;       /* NO_INDEX if no purchase would spare an hour */
    double hours;      /* of broken promises that it would spare */
    double break_even; /* money for each of those */
    Ledger ledger;     /* of the plan with it */
} Offer;

/* Each item is tried as soon as it can arrive, and the lowest break-even wins. */
Offer best_offer(const Verdict *verdict);
void offer_free(Offer *offer);
