/* The agent's own settings: all that it may watch and do. docs/agent.md has the format. */
#pragma once

#include "collectors/prometheus.h"
#include "common/host/address.h"

#define DEFAULT_SETTINGS "/etc/headroom/agent.yaml"

typedef struct {
    char *name;
    Address address;
    char *space; /* a path whose use is the workload's, or NULL */
    bool may_throttle, may_migrate;
    Hook throttle_hook, migrate_hook;
} WorkloadSettings;

/* A pool, or with no directory a component. */
typedef struct {
    char *name;
    Address address; /* a device, a gate's pool, or none */
    char *directory; /* where moves put guests' disks, or NULL */
} PoolSettings;

typedef struct {
    char *item;
    Hook hook; /* with a webhook, only its time limit */
    char *webhook;
} OrderSettings;

typedef struct {
    char *server; /* or a list of them */
    char *token_file, *ca_file, *state_dir;
    char *peer_address; /* where other agents reach this one, or NULL */
    Time interval;
    double spool_bytes;
    double keep_source_s; /* infinite: until a person removes it */
    WorkloadSettings *workloads;
    PoolSettings *pools;
    OrderSettings *orders;
    PrometheusSource *sources;
    size_t workload_count, pool_count, order_count, source_count;
    Names workload_names, pool_names, item_names; /* a NameId is the index */
} Settings;

/* On failure `settings` is still to be freed. */
bool settings_load(const char *path, Settings *settings, Error *error);
void settings_free(Settings *settings);

/* A file or folder of the agent's state, to be freed. */
char *state_path(const char *state_dir, const char *name);
