#include "agent/warnings.h"

#include "common/memory.h"
#include "common/units.h"

/* A limit lets a first burst through, so one interval above it proves nothing. */
#define OVER_SHARE 1.25
#define CROWDED_SHARE 0.1
enum { OVER_IOPS = 5, INTERVALS_OVER = 3, STRAY_REQUESTS = 100 };

/* What its counters and its limit belong to, to be freed; NULL if that is not known yet. */
static char *identity_of(const Watched *watched)
{
    const Address *address = &watched->settings->address;
    const Device *device = &watched->meter.probe.device;
    if (address->disk)
        return format_text("disk %s of %s", address->disk,
                           address->socket ? address->socket : address->domain);
    if (!device->number)
        return NULL;
    return address->cgroup ? format_text("cgroup %s on disk %s", address->cgroup, device->name.text)
                           : format_text("device %s", device->name.text);
}

static void mark_conflict(Watched *watched, const Watched *other, const char *identity)
{
    AUTO_FREE char *text =
        format_text("it conflicts with \"%s\": both come to %s, which has one count and one limit",
                    other->settings->name, identity);
    watched->conflicts = true;
    problem_set(&watched->warning, watched->settings->name, text);
}

static void find_conflicts(Host *host)
{
    AUTO(names_free) Names identities = {0};
    AUTO_FREE Watched **first = NEW(Watched *, host->settings->workload_count);
    for (size_t i = 0; i < host->settings->workload_count; i++) {
        Watched *watched = &host->workloads[i];
        AUTO_FREE char *identity = identity_of(watched);
        watched->conflicts = false;
        if (!identity)
            continue;
        Watched **earlier = &first[names_add(&identities, identity)];
        if (*earlier) {
            mark_conflict(watched, *earlier, identity);
            if (!(*earlier)->conflicts)
                mark_conflict(*earlier, watched, identity);
        } else {
            *earlier = watched;
        }
    }
    host->conflicts_known = true;
}

/* To be freed; NULL if all is well. */
static char *warning_for(Watched *watched)
{
    const Probe *probe = &watched->meter.probe;
    const Counters *counted = &watched->meter.last;
    bool over =
        watched->held.is_held && watched->latest.iops > OVER_SHARE * watched->held_iops + OVER_IOPS;
    watched->intervals_over = over ? watched->intervals_over + 1 : 0;
    if (watched->intervals_over >= INTERVALS_OVER)
        return format_text("its limit of %s IOPS has no effect%s",
                           number_phrase(watched->held_iops).text,
                           probe->version == 1 ? "; cgroup v1 does not limit child cgroups" : "");
    if (probe->is_failing)
        return format_text("its requests fail on pool \"%s\"; the gate's log says why",
                           probe->pool);
    if (probe->crowded_share > CROWDED_SHARE)
        return copy_text("a client uses all its threads, so the gate may not see all its demand; "
                         "start nbdkit with a larger --threads");
    if (counted->reads + counted->writes == 0 && probe->other_requests >= STRAY_REQUESTS)
        return format_text("all its I/O is on other devices than %s, so a limit has no effect",
                           probe->device.name.text);
    return NULL;
}

void warnings_update(Host *host)
{
    if (!host->conflicts_known)
        find_conflicts(host);
    for (size_t i = 0; i < host->settings->workload_count; i++) {
        Watched *watched = &host->workloads[i];
        AUTO_FREE char *text = watched->conflicts ? NULL : warning_for(watched);
        if (!watched->conflicts)
            problem_set(&watched->warning, watched->settings->name, text);
    }
}
