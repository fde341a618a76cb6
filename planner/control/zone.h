/* What a live controller works on. README.md here explains the whole. */
#pragma once

#include "common/reading.h"
#include "planner/control/futility.h"
#include "planner/control/pace.h"
#include "planner/model/models.h"

enum { LONGEST_ROUTE = 1 + 2 * LONGEST_PATH };

/* A pool or a component. */
typedef struct {
    const char *name;
    size_t index; /* among the site's pools, or its components */
    bool is_pool;
    /* From its model. */
    Fit fit;
    ModelBasis basis;
    double error, busy_seen;
    /* Shares of its time, by that model. */
    double others_busy; /* other zones' workloads */
    double copy_busy;   /* the copies that are running, at their full speed */
    void *memory;       /* the controller's own */
} Resource;

/* What the interval that has just ended showed of a workload. */
typedef struct {
    bool is_fresh; /* if not, the rest is as it was last seen */
    double iops, bytes_per_second;
    IoMix io;
    double mean_s, latency_s; /* the storage's own; the second is at its goal's percentile */
    double outstanding, device_time;
    bool is_throttled; /* by any limit, ours or not */
    double ports;      /* the gates that it goes through */
} Seen;

/* What the loop has gathered about a workload over the intervals. */
typedef struct {
    double free_iops;            /* its rate when no limit of ours last held it */
    double usual_iops, variance; /* while nothing slows it */
    double planned_iops;         /* the plan's limit that was last taken as a starting point */
    /* Intervals in a row: with no reading; no latency; well under our limit; above its promise. */
    int silent, idle, slack, above;
    bool was_seen, is_surging;
    Futility futility;
} Track;

typedef enum {
    CAUSE_NONE,
    CAUSE_PLAN,       /* a plan's throttle is the starting point */
    CAUSE_SOLVED,     /* a goal is missed, and the models say what would mend that */
    CAUSE_FALLBACK,   /* a goal is missed, and the models cannot be trusted */
    CAUSE_PRECAUTION, /* a goal is met, but would not stay so */
    CAUSE_REVISED,    /* the site has changed */
    CAUSE_ROOM,       /* raised */
    CAUSE_UNUSED,     /* lifted, as are the next two */
    CAUSE_NO_GOAL,
    CAUSE_FUTILE,
    CAUSE_SHARE, /* Maestro's */
    CAUSE_BAND,  /* Triage's */
} Cause;

/* A workload. */
typedef struct {
    const Workload *workload;
    size_t route[LONGEST_ROUTE], route_length; /* its resources; its pool is the first */
    /* From its model. */
    IoMix usual_io;
    double factors[LONGEST_ROUTE]; /* requests that reach each resource, for each one issued */
    double factor_error, achieved, achieved_error;
    /* The caller sets these two before each step, and `seen` through client_observe. */
    bool may_limit;
    double planned_iops; /* INFINITY if no plan throttles it */
    Seen seen;
    /* The loop works these out before the controller runs. */
    Track track;
    Region region;
    bool is_binding; /* our limit holds it back */
    bool is_owed;    /* its latency goal counts now */
    bool is_missed;
    double floor_iops;
    /* What the controller decides. */
    double limit_iops;  /* INFINITY for none */
    double concurrency; /* 0 for none */
    Cause cause;        /* of a change in this step */
    double performance; /* Maestro's: over its target, or NaN */
    void *memory;
} Client;

/* The pools that one controller runs: mostly one, and more if they share a component. */
typedef struct {
    const Site *site;
    ControlSettings settings;
    Resource *resources; /* a pool is the first */
    Client *clients;
    size_t resource_count, client_count;
    bool agents_decide; /* the controller runs elsewhere, and the caller puts its limits here */
    bool is_revised;    /* the site has changed since the last step */
    /* The loop's. */
    const Client *ward; /* the goal that matters most now, or NULL if none is owed */
    bool is_blind;      /* a goal that was owed has no latency in this interval */
    bool is_informed;   /* every workload with a goal has a fresh reading */
    int patience;       /* multiplies each wait before a limit is lifted */
    int since_lift;     /* intervals */
    CopyPace pace;
    double pace_before; /* in the interval that has just ended */
    /* The controller's. */
    double confidence; /* from 0 to 1; NaN if it has no such figure */
    double point_iops; /* Triage's operating point */
    bool is_cornered;  /* nothing more can be taken for the ward */
    void *memory;
} Zone;

#define EACH_CLIENT(client, zone)                                                                  \
    for (Client * (client) = (zone)->clients; (client) < (zone)->clients + (zone)->client_count;   \
         (client)++)

/* A reading of no seconds is a missing one. */
void client_observe(Client *client, const Reading *reading, size_t ports);
/* The rate that it would have with no limit of ours, as far as can be told. */
double client_demand(const Client *client);
/* The share of that resource's time for each request, by the stored models. */
double client_cost(const Zone *zone, const Client *client, size_t stop);
bool clients_share(const Client *a, const Client *b); /* a resource */

static inline bool client_is_limited(const Client *client)
{
    return client->limit_iops < INFINITY;
}

/* It counts as lifted for this cause, if it had a limit. */
void client_lift(Client *client, Cause cause);

bool zone_is_holding(const Zone *zone);

static inline bool zone_is_watching(const Zone *zone)
{
    return zone->settings.mode == CONTROL_WATCH;
}
