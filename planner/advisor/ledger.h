/* What a finished schedule comes to under its written limits: for each tenant on each pool. */
#pragma once

#include "planner/advisor/bottleneck.h"
#include "planner/advisor/throttle.h"

typedef struct {
    Outcome outcome;
    Span trouble;  /* from its first loss to its last; starts at NO_TIME if there is none */
    Time foreseen; /* its first loss at the likeliest demand, or NO_TIME if only surprises lose */
    double worst_loss;     /* money an hour */
    Bottleneck bottleneck; /* at that worst */
    /* When its latency comes nearest its goal, at the likeliest demand and with no copy running. */
    double peak_latency_s;
    Bottleneck peak;
    Time peak_time;
} Account;

typedef struct {
    Account *accounts;
    size_t tenant_count, pool_count;
    Outcome total;
    double *line_losses; /* by line; only the costed ones */
    double *slot_losses; /* by slot */
    double hours_broken; /* missed or held: an hour that is both counts once */
} Ledger;

/* `throttles` may be NULL, for none. */
Ledger ledger_of(const Schedule *schedule, const Throttles *throttles);
void ledger_free(Ledger *ledger);

/* An empty one for a pool that this ledger's schedule never bought. */
const Account *ledger_account(const Ledger *ledger, size_t tenant, size_t pool);
