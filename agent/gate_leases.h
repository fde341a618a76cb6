/*
 * The site's time shares and concurrency bounds, on this host's gates. A gate ends a lease by
 * itself, and goes back to its own settings, so these need no watchdog.
 */
#pragma once

#include "agent/host.h"

/* Starts as {0}. */
typedef struct {
    double until_s, due_s;
    bool any_leased;
} GateLeases;

/* `wanted` is the desired state's "controls", or NULL for none. */
void gate_leases_renew(GateLeases *leases, Host *host, const json_t *wanted, double until_s);
