#include "agent/gate_leases.h"

#include <math.h>

#include "common/host/gate.h"
#include "common/memory.h"
#include "common/threads.h"

#define RENEW_EVERY_S 5.0 /* a gate that restarts has lost its lease */

static bool is_managed(const Watched *watched)
{
    return watched && watched->settings->address.backend == BACKEND_GATE &&
           watched->settings->may_throttle;
}

/* {socket: {volume: controls}}, with every gate. A volume that is not there would spoil its gate's.
 */
static json_t *sort_by_gate(const Host *host, const json_t *wanted)
{
    json_t *gates = json_object(), *entry;
    size_t index;
    for (const Watched *watched = host->workloads;
         watched < host->workloads + host->settings->workload_count; watched++)
        if (is_managed(watched))
            json_object_set_new_nocheck(gates, watched->settings->address.socket, json_object());
    json_array_foreach (wanted, index, entry) {
        const Watched *watched = host_workload(host, json_get_text(entry, "workload"));
        if (!is_managed(watched) || !watched->meter.last_tick)
            continue;
        const Address *address = &watched->settings->address;
        json_object_set_new(json_object_get(gates, address->socket), address->disk,
                            json_pack("{s:O*, s:O*, s:O*}", "concurrency",
                                      json_object_get(entry, "concurrency"), "time_reserve",
                                      json_object_get(entry, "time_reserve"), "time_limit",
                                      json_object_get(entry, "time_limit")));
    }
    return gates;
}

static bool lease(const char *socket, json_t *volumes, double seconds, Error *error)
{
    AUTO_JSON json_t *reply = gate_call(
        socket, "lease", json_pack("{s:f, s:O}", "seconds", seconds, "volumes", volumes), error);
    return reply != NULL;
}

/* Reserves that do not fit should not cost the bounds on concurrency too. */
static bool lease_without_shares(const char *socket, const json_t *volumes, double seconds)
{
    AUTO_JSON json_t *bounds = json_object();
    const char *name;
    json_t *controls;
    json_object_foreach ((json_t *)volumes, name, controls)
        json_object_set_new(
            bounds, name,
            json_pack("{s:O*}", "concurrency", json_object_get(controls, "concurrency")));
    return lease(socket, bounds, seconds, &(Error){0});
}

static void renew_one(Host *host, const char *socket, json_t *volumes, double seconds)
{
    Error error;
    bool whole = lease(socket, volumes, seconds, &error);
    bool has_bounds =
        whole || (error.kind == ERROR_BAD_INPUT && lease_without_shares(socket, volumes, seconds));
    AUTO_FREE char *problem =
        whole ? NULL
              : format_text("the gate has not taken the site's %s: %s",
                            has_bounds ? "time shares" : "controls", error.message);
    for (Watched *watched = host->workloads;
         watched < host->workloads + host->settings->workload_count; watched++) {
        const Address *address = &watched->settings->address;
        if (!is_managed(watched) || !text_equal(address->socket, socket))
            continue;
        const json_t *controls = json_object_get(volumes, address->disk);
        bool has_share =
            json_object_get(controls, "time_reserve") || json_object_get(controls, "time_limit");
        problem_set(&watched->lease_problem, watched->settings->name,
                    has_share || (controls && !has_bounds) ? problem : NULL);
    }
}

void gate_leases_renew(GateLeases *leases, Host *host, const json_t *wanted, double until_s)
{
    double now_s = monotonic_seconds();
    bool any = json_array_size(wanted) > 0;
    if (any ? until_s == leases->until_s && now_s < leases->due_s : !leases->any_leased)
        return;
    *leases = (GateLeases){until_s, now_s + RENEW_EVERY_S, any};
    AUTO_JSON json_t *gates = sort_by_gate(host, wanted);
    const char *socket;
    json_t *volumes;
    json_object_foreach (gates, socket, volumes)
        renew_one(host, socket, volumes, fmax(until_s - now_s, 0));
}
