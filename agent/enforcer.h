/* Makes the host's limits those that the server wants, for as long as their lease lasts. */
#pragma once

#include "agent/host.h"

/* Starts with only the host set. */
typedef struct {
    Host *host;
    double written_until_s; /* the lease that is on disk */
    bool is_clear;          /* no record of a limit is left */
    Error last;
} Enforcer;

/* `wanted` lists {workload, iops}. Gives each workload's lowest, or 0 for none, to be freed. */
double *lowest_limits(const Host *host, const json_t *wanted);
/* NULL lifts all. True if any changed. */
bool limits_enforce(Enforcer *enforcer, const json_t *wanted, double until_s);
