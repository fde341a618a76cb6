/* A gate's volume or pool. Its latency has the wait for the pool, and not that for its own limits.
 */
#include "common/host/gate.h"

#include <math.h>

#include "collectors/probe.h"
#include "collectors/space.h"
#include "common/histogram.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/percentile.h"

struct GateReading {
    double started, clock_s, outstanding_s, crowded, errors, requests;
    Histogram latency;
};

static Counters counters_in(const json_t *json, const GateReading *now)
{
    return (Counters){.at_s = now->clock_s,
                      .reads = json_get_figure(json, "reads"),
                      .writes = json_get_figure(json, "writes"),
                      .read_bytes = json_get_figure(json, "read_bytes"),
                      .write_bytes = json_get_figure(json, "write_bytes"),
                      .timed = now->requests,
                      .read_wait_ms = 1000 * now->latency.seconds,
                      .has_detail = true,
                      .sequential = json_get_figure(json, "sequential"),
                      .device_s = json_get_figure(json, "device_seconds"),
                      .held_s = known_or(json_get_figure(json, "held_seconds"), 0),
                      .queue_wait_s =
                          json_get_figure(json_object_get(json, "queue_wait"), "seconds")};
}

static void compare(Probe *probe, const GateReading *before, const GateReading *now,
                    Counters *counters)
{
    Histogram since = histogram_since(&now->latency, &before->latency);
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        counters->percentiles_ms[i] =
            1000 * histogram_quantile(&since, sample_percentiles[i] / 100);
    probe->demand = to_thousandths((now->outstanding_s - before->outstanding_s) /
                                   (now->clock_s - before->clock_s));
    probe->crowded_share =
        (now->crowded - before->crowded) / fmax(now->requests - before->requests, 1);
}

bool gate_probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    (void)disks;
    const Address *address = probe->address;
    AUTO_JSON json_t *json =
        gate_describe(address->socket, address->backend == BACKEND_GATE ? "volume" : "pool",
                      address->disk, error);
    if (!json)
        return false;
    AUTO_FREE GateReading *before = probe->reading;
    GateReading *now = probe->reading = NEW(GateReading, 1);
    *now = (GateReading){json_get_figure(json, "started"),
                         json_get_figure(json, "clock"),
                         json_get_figure(json, "outstanding_seconds"),
                         json_get_figure(json, "crowded"),
                         json_get_figure(json, "errors"),
                         json_get_figure(json, "reads") + json_get_figure(json, "writes"),
                         histogram_from_json(json_object_get(json, "latency"))};
    *counters = counters_in(json, now);
    bool goes_on = before && before->started == now->started;
    if (goes_on)
        compare(probe, before, now, counters);
    else
        probe->epoch++;
    /* It stays failing until a request succeeds. */
    probe->is_failing = goes_on ? now->errors > before->errors ||
                                      (probe->is_failing && now->requests == before->requests)
                                : now->errors > 0 && now->requests == 0;
    free(probe->file);
    free(probe->pool);
    probe->file = copy_text(json_get_text(json, "file"));
    probe->pool = copy_text(json_get_text(json, "pool"));
    probe->used_bytes = probe->file ? space_used(probe->file, NULL) : NAN;
    return true;
}
