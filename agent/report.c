#include "agent/report.h"

#include <math.h>

#include "collectors/space.h"
#include "common/threads.h"

/* A QMP socket may be busy for a moment. A limit has failed only when that lasts. */
#define FAILED_AFTER_S 10.0

static void put_flag(json_t *object, const char *key, bool flag)
{
    if (flag)
        json_object_set_new(object, key, json_true());
}

/* A reading that is later than the last sample stands in for it. */
static void describe_now(const Watched *watched, json_t *json)
{
    const Gauge *gauge = &watched->gauge;
    const Probe *probe = &watched->meter.probe;
    const Sample *sample = &watched->latest;
    bool is_later = gauge->reading.seconds > 0 && gauge->until > watched->meter.last_tick;
    json_put_figure(json, "iops", is_later ? gauge->reading.iops : sample->iops);
    json_put_figure(json, "latency_ms", sample->latency_ms);
    put_flag(json, "binding", (is_later ? gauge->reading.throttled : sample->throttled) > 0);
    json_put_figure(json, "demand",
                    is_later         ? gauge->reading.outstanding
                    : probe->reading ? probe->demand
                                     : NAN);
    if (gauge->reading.seconds > 0) {
        json_t *reading = reading_to_json(&gauge->reading);
        json_put_figure(reading, "until", (double)gauge->until);
        json_object_set_new(json, "reading", reading);
    }
    json_put_figure(json, "triage_iops", watched->triage_iops > 0 ? watched->triage_iops : NAN);
    json_put_text(json, "triage_reason", watched->triage_reason);
}

static json_t *describe_workload(const Host *host, const Watched *watched)
{
    const WorkloadSettings *settings = watched->settings;
    const Probe *probe = &watched->meter.probe;
    json_t *json = json_pack("{s:s, s:s}", "name", settings->name, "backend",
                             backend_names[settings->address.backend]);
    put_flag(json, "present", !settings->address.backend || watched->meter.last_tick);
    json_put_text(json, "device", probe->device.number ? probe->device.name.text : probe->file);
    json_put_text(json, "pool", pool_of(host, watched));
    put_flag(json, "throttle", settings->may_throttle);
    if (settings->may_migrate)
        json_put_text(json, "migrate", settings->migrate_hook.argv.count ? "hook" : "copy");
    describe_now(watched, json);
    json_put_figure(json, "used_bytes", watched->latest.used_bytes);
    if (watched->held.is_held && !watched->limit_problem)
        json_put_figure(json, "limit_iops", watched->held_iops);
    json_put_text(json, "problem",
                  watched->meter.problem   ? watched->meter.problem
                  : watched->lease_problem ? watched->lease_problem
                                           : watched->warning);
    if (watched->limit_problem && monotonic_seconds() - watched->failing_since_s >= FAILED_AFTER_S)
        json_put_text(json, "limit_error", watched->limit_problem);
    return json;
}

/* NULL until all that the settings say of it is there: that is how a new pool is reported. */
static json_t *describe_pool(const WatchedPool *pool)
{
    const PoolSettings *settings = pool->settings;
    if ((settings->directory && !pool->folder) ||
        (settings->address.backend && !pool->meter.last_tick))
        return NULL;
    json_t *json = json_pack("{s:s}", "name", settings->name);
    json_put_text(json, "device",
                  settings->address.device ? pool->meter.probe.device.name.text : NULL);
    json_put_text(json, "directory", pool->folder);
    json_put_text(json, "gate", settings->address.socket);
    json_put_figure(json, "used_bytes", pool->used_bytes);
    json_put_figure(json, "free_bytes", pool->folder ? filesystem_free(pool->folder) : NAN);
    return json;
}

static json_t *describe_missing_pools(const Host *host)
{
    json_t *missing = json_array();
    for (const WatchedPool *pool = host->pools; pool < host->pools + host->settings->pool_count;
         pool++) {
        if (!pool->meter.problem && (pool->folder || !pool->settings->directory))
            continue;
        json_t *json = json_pack("{s:s}", "name", pool->settings->name);
        json_put_text(json, "cause",
                      pool->meter.problem ? pool->meter.problem : "its directory does not exist");
        json_array_append_new(missing, json);
    }
    return missing;
}

static json_t *describe_task(const Task *task)
{
    json_t *json = json_pack("{s:s, s:s, s:s*}", "id", task_text(task, "id"), "state",
                             task_text(task, "state"), "note", task_text(task, "note"));
    json_put_figure(json, "progress", task->done_bytes / task->all_bytes);
    json_put_figure(json, "bytes_per_second", task->bytes_per_second);
    return json;
}

json_t *report_of(const Host *host, const Tasks *tasks)
{
    const Settings *settings = host->settings;
    json_t *workloads = json_array(), *pools = json_array(), *items = json_array(),
           *begun = json_array();
    for (size_t i = 0; i < settings->workload_count; i++)
        json_array_append_new(workloads, describe_workload(host, &host->workloads[i]));
    for (size_t i = 0; i < settings->pool_count; i++)
        json_array_append_new(pools, describe_pool(&host->pools[i]));
    for (size_t i = 0; i < settings->order_count; i++)
        json_array_append_new(items, json_string(settings->orders[i].item));
    for (size_t i = 0; i < tasks->count; i++)
        json_array_append_new(begun, describe_task(&tasks->items[i]));
    return json_pack("{s:i, s:s, s:f, s:o, s:o, s:o, s:o, s:o}", "format", 1, "version",
                     HEADROOM_VERSION, "uptime", monotonic_seconds(), "workloads", workloads,
                     "pools", pools, "missing_pools", describe_missing_pools(host), "items", items,
                     "tasks", begun);
}
