/* What the agent knows of the workloads and pools that its settings name. One thread uses it. */
#pragma once

#include "actuators/held_limit.h"
#include "agent/meter.h"
#include "agent/settings.h"
#include "common/reading.h"

/* A workload's readings for its pool's controller, whose interval need not be the samples'. */
typedef struct {
    Time every, until; /* `every` is 0 if no controller wants any */
    Meter meter;       /* used only if the two intervals differ */
    Reading reading;
    bool limit_changed; /* since `until` */
} Gauge;

typedef struct {
    const WorkloadSettings *settings;
    Meter meter;
    Sample latest;
    Gauge gauge;
    _Atomic double space_bytes; /* of the settings' `space`, from the survey's thread; or NaN */
    double read_share;          /* smoothed; NaN until it has made a request */
    /* Limits. */
    Limits in_force;     /* ours or the administrator's */
    double limits_due_s; /* when to read or set them next */
    HeldLimit held;
    double held_iops, held_share, held_factor; /* what `held` was asked for */
    double split_factor;                       /* see split_factor_after */
    bool limit_changed;                        /* within this interval */
    size_t intervals_over;                     /* in a row, well above our limit */
    double failing_since_s;                    /* 0 unless setting a limit fails */
    char *limit_problem, *lease_problem;
    double triage_iops; /* Triage's limit, or 0 */
    char *triage_reason;
    char *warning;  /* it is watched, but something about it is wrong */
    bool conflicts; /* another workload has the same counters and limit */
} Watched;

typedef struct {
    const PoolSettings *settings;
    Meter meter;
    char *folder; /* the real path of its directory; NULL if it has none, or that is not there */
    double used_bytes;
    double copied_from, copied_to; /* bytes, within this interval */
    bool in_move;                  /* within this interval */
} WatchedPool;

typedef struct {
    const Settings *settings;
    Watched *workloads; /* as the settings' */
    WatchedPool *pools;
    bool conflicts_known;
} Host;

Host host_open(const Settings *settings);
void host_close(Host *host);

/* Each is NULL if the settings have no such name. `name` may be NULL. */
Watched *host_workload(const Host *host, const char *name);
WatchedPool *host_pool(const Host *host, const char *name);

Throttled throttled_of(const Watched *watched);
/* The pool that a gate has it on, or whose directory holds a guest's disk; or NULL. */
const char *pool_of(const Host *host, const Watched *watched);

/* Whether the limits that are in force held it back in this sample. */
bool limits_held_back(const Watched *watched, const Sample *sample);

/* Reads everything, and appends a CSV row for each interval that is known. */
void host_sample(Host *host, Time time, Buffer *rows);
/* Sees which pools' directories are there. */
void host_find_pools(Host *host);
