#include "agent/enforcer.h"

#include <inttypes.h>
#include <math.h>

#include "agent/lease.h"
#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/threads.h"

#define CHECK_EVERY_S 5.0 /* that a limit is still in place: a restarted guest or unit loses it */
#define RETRY_S 1.0
#define SLACK 0.01 /* a smaller change in how a limit is split is not worth a write */

/* A name may hold any character and be too long for a file, so this is its FNV-1a hash. */
static char *record_of(const Host *host, const Watched *watched)
{
    uint64_t hash = 0xcbf29ce484222325u;
    for (const char *at = watched->settings->name; *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3u;
    return format_text("%s/limits/%016" PRIx64 ".json", host->settings->state_dir, hash);
}

static void note_outcome(Watched *watched, const Error *failure)
{
    /* A guest that is switched off has nothing to limit, and that is no failure. */
    bool fails = failure && failure->kind != ERROR_ABSENT;
    if (!fails || watched->failing_since_s == 0)
        watched->failing_since_s = fails ? monotonic_seconds() : 0;
    problem_set(&watched->limit_problem, watched->settings->name, fails ? failure->message : NULL);
    watched->limits_due_s = monotonic_seconds() + (failure ? RETRY_S : CHECK_EVERY_S);
}

static bool hold(Watched *watched, const char *record, double iops)
{
    double share = known_or(watched->read_share, 0.5);
    bool is_new = iops != watched->held_iops;
    bool shifted = fabs(share - watched->held_share) > SLACK ||
                   fabs(watched->split_factor - watched->held_factor) > SLACK;
    if (!is_new && !shifted && monotonic_seconds() < watched->limits_due_s)
        return false;
    watched->held_iops = iops;
    if (shifted || is_new) {
        watched->held_share = share;
        watched->held_factor = watched->split_factor;
    }
    Throttled what = throttled_of(watched);
    Error error;
    bool was_held = watched->held.is_held;
    bool held = watched->conflicts
                    ? fail(&error, "%s", watched->warning)
                    : limit_hold(&watched->held, &what, record, iops * watched->held_factor,
                                 watched->held_share, &error);
    note_outcome(watched, held ? NULL : &error);
    if (held && !was_held)
        log_line("%s: limited to %.0f IOPS", watched->settings->name, iops);
    watched->in_force = held ? watched->held.ours : watched->in_force;
    watched->limit_changed |= is_new;
    watched->gauge.limit_changed |= is_new;
    return is_new || !was_held == held;
}

static void forget(Watched *watched)
{
    if (watched->held.is_held)
        log_line("%s: our limit ends", watched->settings->name);
    watched->in_force = watched->held.own;
    watched->held = (HeldLimit){0};
    watched->held_iops = 0;
    watched->split_factor = 1;
    watched->limit_changed = watched->gauge.limit_changed = true;
    note_outcome(watched, NULL);
}

/* It goes by the records, which also cover earlier runs and workloads that the settings lost. */
static bool release_others(Enforcer *enforcer, const Names *kept, Error *error)
{
    AUTO_FREE char *folder = state_path(enforcer->host->settings->state_dir, "limits");
    AUTO(sentences_free) Sentences records = folder_list(folder, ".json");
    bool all = true;
    for (size_t i = 0; i < records.count; i++)
        if (names_find(kept, records.items[i]) == NO_NAME)
            all &= limit_release(records.items[i], error);
    return all;
}

/* No limit is set until something is sure to lift it. */
static bool secure(Enforcer *enforcer, double until_s, Error *error)
{
    const char *state_dir = enforcer->host->settings->state_dir;
    if (until_s != enforcer->written_until_s && !lease_write(state_dir, until_s, error))
        return false;
    enforcer->written_until_s = until_s;
    return watchdog_ensure(state_dir, error);
}

double *lowest_limits(const Host *host, const json_t *wanted)
{
    double *iops = NEW(double, host->settings->workload_count);
    size_t index;
    const json_t *limit;
    json_array_foreach (wanted, index, limit) {
        const Watched *watched = host_workload(host, json_get_text(limit, "workload"));
        if (!watched || !watched->settings->may_throttle || !(json_get_figure(limit, "iops") > 0))
            continue;
        double *lowest = &iops[watched - host->workloads];
        *lowest = fmin(json_get_figure(limit, "iops"), *lowest > 0 ? *lowest : INFINITY);
    }
    return iops;
}

bool limits_enforce(Enforcer *enforcer, const json_t *wanted, double until_s)
{
    bool any = json_array_size(wanted) > 0, changed = false;
    if (!any && enforcer->is_clear)
        return false;
    Host *host = enforcer->host;
    Error error = {0};
    bool secured = any && secure(enforcer, until_s, &error);
    AUTO_FREE double *iops = lowest_limits(host, wanted);
    AUTO(names_free) Names kept = {0};
    for (size_t i = 0; i < host->settings->workload_count; i++) {
        Watched *watched = &host->workloads[i];
        AUTO_FREE char *record = secured && iops[i] > 0 ? record_of(host, watched) : NULL;
        if (record) {
            names_add(&kept, record);
            changed |= hold(watched, record, iops[i]);
        } else if (watched->held_iops > 0 || (iops[i] == 0 && watched->limit_problem)) {
            forget(watched);
            changed = true;
        } else if (iops[i] > 0) {
            note_outcome(watched, &error);
        }
    }
    enforcer->is_clear = release_others(enforcer, &kept, &error) && !any;
    /* With the lease ended, the watchdog retries whatever could not be lifted, and then leaves. */
    if (!any && (enforcer->written_until_s > 0 || !enforcer->is_clear))
        secure(enforcer, 0, &(Error){0});
    log_once(&enforcer->last, &error);
    return changed;
}
