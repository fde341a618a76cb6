/*
 * Triage on this host, for each pool that has it. The server's terms are kept on disk, so it goes
 * on, across restarts too, until a server says otherwise.
 */
#pragma once

#include "agent/triage/pool.h"

typedef struct {
    Host *host;
    Peers peers;
    json_t *terms; /* a list, with one for each pool */
    TriagePool *pools;
    size_t pool_count;
    double lease_until_s;
} Triage;

/* It starts a thread, and takes up the terms that an earlier run left. */
bool triage_open(Triage *triage, Host *host, Bell *arrival, Error *error);
void triage_close(Triage *triage);

/* `terms` is the desired state's "triage", or NULL for none. */
void triage_follow(Triage *triage, json_t *terms);
/* Adds {workload: seconds} for the readings that it needs. */
void triage_add_intervals(const Triage *triage, json_t *intervals);
/* Gives the seconds within which it must be called again. */
double triage_step(Triage *triage);
/* Adds {workload, iops} for each of its limits. Gives the end of their lease, or 0 if it has none.
 */
double triage_add_limits(Triage *triage, json_t *limits);
void triage_add_to_report(Triage *triage, json_t *report);
