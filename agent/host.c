#include "agent/host.h"

#include <math.h>

#include "agent/warnings.h"
#include "collectors/space.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/sample_csv.h"
#include "common/threads.h"

/* How late an administrator's own limit may be noticed. Reading it costs more than a sample. */
#define OWN_LIMIT_EVERY_S 30.0
#define NEW_SHARE_WEIGHT 0.5

Host host_open(const Settings *settings)
{
    Host host = {.settings = settings,
                 .workloads = NEW(Watched, settings->workload_count),
                 .pools = NEW(WatchedPool, settings->pool_count)};
    for (size_t i = 0; i < settings->workload_count; i++)
        host.workloads[i] = (Watched){.settings = &settings->workloads[i],
                                      .meter.probe.address = &settings->workloads[i].address,
                                      .gauge.meter.probe.address = &settings->workloads[i].address,
                                      .latest = sample_unknown(),
                                      .space_bytes = NAN,
                                      .split_factor = 1,
                                      .read_share = NAN};
    for (size_t i = 0; i < settings->pool_count; i++)
        host.pools[i] = (WatchedPool){.settings = &settings->pools[i],
                                      .meter.probe.address = &settings->pools[i].address,
                                      .used_bytes = NAN};
    return host;
}

void host_close(Host *host)
{
    for (size_t i = 0; i < host->settings->workload_count; i++) {
        meter_close(&host->workloads[i].meter);
        meter_close(&host->workloads[i].gauge.meter);
        free(host->workloads[i].triage_reason);
        free(host->workloads[i].limit_problem);
        free(host->workloads[i].lease_problem);
        free(host->workloads[i].warning);
    }
    for (size_t i = 0; i < host->settings->pool_count; i++) {
        meter_close(&host->pools[i].meter);
        free(host->pools[i].folder);
    }
    free(host->workloads);
    free(host->pools);
}

Watched *host_workload(const Host *host, const char *name)
{
    NameId id = name ? names_find(&host->settings->workload_names, name) : NO_NAME;
    return id == NO_NAME ? NULL : &host->workloads[id];
}

WatchedPool *host_pool(const Host *host, const char *name)
{
    NameId id = name ? names_find(&host->settings->pool_names, name) : NO_NAME;
    return id == NO_NAME ? NULL : &host->pools[id];
}

Throttled throttled_of(const Watched *watched)
{
    const WorkloadSettings *settings = watched->settings;
    return (Throttled){settings->name, &settings->address, &settings->throttle_hook};
}

const char *pool_of(const Host *host, const Watched *watched)
{
    /* A hook can move the data and leave the file's name as it was. */
    const char *file =
        watched->settings->migrate_hook.argv.count ? NULL : watched->meter.probe.file;
    if (watched->meter.probe.pool && !watched->settings->migrate_hook.argv.count)
        return watched->meter.probe.pool;
    const WatchedPool *deepest = NULL;
    for (size_t i = 0; file && i < host->settings->pool_count; i++) {
        const WatchedPool *pool = &host->pools[i];
        if (pool->folder && path_is_inside(file, pool->folder) &&
            (!deepest || path_is_inside(pool->folder, deepest->folder)))
            deepest = pool;
    }
    return deepest ? deepest->settings->name : NULL;
}

/* The first reads fall together; later ones are spread over the period. */
static void read_own_limit(Watched *watched, double turn)
{
    Throttled what = throttled_of(watched);
    const Throttler *throttler = throttler_for(&what);
    if (!throttler || watched->held.is_held || monotonic_seconds() < watched->limits_due_s)
        return;
    if (!throttler->get(&what, &watched->in_force, &(Error){0}))
        watched->in_force = (Limits){0};
    watched->limits_due_s =
        monotonic_seconds() + OWN_LIMIT_EVERY_S * (watched->limits_due_s > 0 ? 1 : 1 - turn);
}

bool limits_held_back(const Watched *watched, const Sample *sample)
{
    return sample->throttled > 0 ||
           limits_bind(&watched->in_force, sample->read_iops, sample->write_iops);
}

static void mark_limits(Watched *watched, Sample *sample)
{
    Throttled what = throttled_of(watched);
    if (!throttler_for(&what))
        return;
    double total = limits_total(&watched->in_force);
    if (total > 0 && !watched->limit_changed)
        sample->limit_iops = watched->held.is_held ? fmin(total, watched->held_iops) : total;
    sample->throttled = limits_held_back(watched, sample) ||
                        (watched->limit_changed && watched->latest.throttled > 0) ||
                        sample->iops >= BINDING_SHARE * sample->limit_iops;
    if (watched->held.is_held && !watched->limit_changed &&
        watched->in_force.iops[LIMIT_TOTAL] == 0)
        watched->split_factor =
            split_factor_after(watched->split_factor, sample->iops / watched->held_iops);
}

static void sample_workload(Host *host, size_t index, const Tick *tick, Buffer *rows)
{
    Watched *watched = &host->workloads[index];
    const Probe *probe = &watched->meter.probe;
    dev_t device = probe->device.number;
    Sample sample = meter_read(&watched->meter, watched->settings->name, tick);
    host->conflicts_known &= probe->device.number == device;
    if (!isnan(sample.iops)) {
        read_own_limit(watched, (double)index / (double)host->settings->workload_count);
        mark_limits(watched, &sample);
        sample.used_bytes = known_or(watched->space_bytes, probe->used_bytes);
        sample_csv_full_row(&sample, watched->settings->name, pool_of(host, watched), rows);
    }
    if (sample.iops > 0) {
        double share = sample.read_iops / sample.iops,
               before = known_or(watched->read_share, share);
        watched->read_share = before + NEW_SHARE_WEIGHT * (share - before);
    }
    watched->latest = sample;
    watched->limit_changed = false;
}

/* A device cannot tell a copy's requests from its workloads', so then only the copy is given. */
static void sample_pool(WatchedPool *pool, const Tick *tick, Buffer *rows)
{
    Sample sample = meter_read(&pool->meter, pool->settings->name, tick);
    if (pool->in_move) {
        sample = sample_unknown();
        sample.time = tick->time - tick->interval;
        sample.copy_read_bytes_per_second = round(pool->copied_from / (double)tick->interval);
        sample.copy_write_bytes_per_second = round(pool->copied_to / (double)tick->interval);
    }
    sample.is_component = true;
    sample.throttled = NAN;
    sample.used_bytes = pool->used_bytes;
    if (pool->in_move || !isnan(sample.iops) || !isnan(sample.used_bytes))
        sample_csv_full_row(&sample, pool->settings->name, NULL, rows);
    pool->in_move = false;
    pool->copied_from = pool->copied_to = 0;
}

void host_sample(Host *host, Time time, Buffer *rows)
{
    Tick tick = {time, host->settings->interval, diskstats_read()};
    for (size_t i = 0; i < host->settings->workload_count; i++)
        sample_workload(host, i, &tick, rows);
    for (size_t i = 0; i < host->settings->pool_count; i++)
        sample_pool(&host->pools[i], &tick, rows);
    diskstats_free(&tick.disks);
    warnings_update(host);
}

void host_find_pools(Host *host)
{
    for (WatchedPool *pool = host->pools; pool < host->pools + host->settings->pool_count; pool++) {
        free(pool->folder);
        pool->folder = pool->settings->directory ? realpath(pool->settings->directory, NULL) : NULL;
        pool->used_bytes = pool->folder ? filesystem_used(pool->folder) : NAN;
    }
}
