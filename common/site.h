/* A site: the pools, the workloads on them, and what can be bought. docs/site.md has the format. */
#pragma once

#include "common/automation.h"
#include "common/control_settings.h"
#include "common/controls.h"
#include "common/names.h"
#include "common/timestamp.h"

#define NO_INDEX SIZE_MAX

/* Throughout, a figure that the file left out, and that has no fixed default, is NaN. */

typedef struct {
    bool given;
    double latency_s, read_iops, write_iops, bytes_per_second;
    bool is_fixed; /* measured latencies do not refine it */
} Spec;

typedef struct {
    double size_bytes;
    double read, sequential, cache_hit; /* shares, from 0 to 1 */
} IoMix;

typedef struct {
    size_t *items;
    size_t count;
} Indices;

static inline bool indices_have(const Indices *indices, size_t index)
{
    for (size_t i = 0; i < indices->count; i++)
        if (indices->items[i] == index)
            return true;
    return false;
}

void indices_add_once(Indices *indices, size_t index);

typedef struct {
    char *name;
    Spec spec;
} Component;

typedef struct {
    char *name;
    double capacity_bytes;
    Spec spec;
    Indices path;            /* components that every workload on the pool crosses */
    ControlSettings control; /* as written; see site_control */
    NameId tier;             /* or NO_NAME */
    Time retire_by;          /* END_OF_TIME if it stays */
} Pool;

typedef enum {
    WORTH_LINEAR,         /* factor * IOPS, an hour */
    WORTH_LOG,            /* factor * ln(1 + IOPS), an hour */
    WORTH_TABLE,          /* straight lines between points, an hour */
    WORTH_FLAT,           /* factor an hour, for all demand served */
    WORTH_PER_GIB_STORED, /* factor for each GiB of its size, each 30 days, for all demand served */
    WORTH_PER_GIB_SERVED, /* factor for each GiB read or written */
} WorthKind;

typedef struct {
    double iops, money;
} WorthPoint;

/* Money as a function of the rate served. */
typedef struct {
    WorthKind kind;
    double factor;
    WorthPoint *points;
    size_t point_count;
} Worth;

/* What a workload earns while its latency is past its goal but within this one. */
typedef struct {
    double latency_s;
    Worth worth;
} ServiceLevel;

enum { MOST_SERVICE_LEVELS = 4 };

typedef struct {
    bool given;
    Worth met, missed;
    ServiceLevel levels[MOST_SERVICE_LEVELS]; /* by rising latency */
    size_t level_count;
} Utility;

/* Repeats from the plan's start. A count of 0 means that demand is forecast from history. */
typedef struct {
    Time every;
    double *iops;
    size_t count;
} DeclaredDemand;

typedef struct {
    char *name;
    size_t pool;
    Indices path; /* components that it crosses wherever it lives */
    double size_bytes;
    double growth_bytes_per_second; /* NaN: forecast from its samples */
    double priority;
    double goal_s, goal_iops, min_iops;
    double goal_percentile;       /* NaN if the goal is for the mean */
    double goal_bytes_per_second; /* only Maestro has such a target */
    BandShares bands;
    TimeShare time_share; /* only a gate holds these two; 0 is none */
    double max_concurrency;
    bool pinned;
    Indices apart_from; /* workloads; holds both directions */
    Indices together;   /* its whole group, itself too, in rising order; or none */
    Indices tiers;      /* those that it may be on; none is any */
    IoMix io;
    Utility utility;
    DeclaredDemand demand;
    double added_share; /* of its demand, by a what-if */
} Workload;

static inline bool workload_allows_tier(const Workload *workload, NameId tier)
{
    return !workload->tiers.count || indices_have(&workload->tiers, tier);
}

static inline bool workload_needs_gate(const Workload *workload)
{
    return time_share_is_set(&workload->time_share) || workload->max_concurrency > 0;
}

/* As far as the site alone says. A limit of 0 would be none. */
double workload_floor(const Workload *workload);

Phrase goal_phrase(const Workload *workload); /* "10 ms", or "10 ms p99" */

typedef struct {
    char *name;
    double cost, upkeep; /* upkeep is for each 30 days in service */
    double lead_time_s, lifetime_s;
    double capacity_bytes;
    Spec spec;
    Indices path;
    NameId tier; /* or NO_NAME */
} CatalogItem;

typedef struct {
    Time *sub_windows; /* where each ends, as rising offsets from the start */
    size_t sub_window_count;
    double threshold; /* the share of a window's cost that an option must remove */
    double risk;      /* demand's relative standard deviation a day ahead */
} AdvisorSettings;

typedef struct {
    Sentences files;   /* as written, and perhaps none; see site_history_paths */
    Sentences options; /* of the command line, to read them with, like "--date-order=dmy" */
} SiteHistory;

typedef struct {
    Time start;        /* or NO_TIME */
    Time window, step; /* `step` is 0 if it was left out */
    double budget, move_cost, margin;
    bool live_control;
    SiteHistory history;
    AdvisorSettings advisor;
    Automation automation;
    ControlSettings control; /* the pools' default */
    Pool *pools;
    Component *components;
    Workload *workloads;
    CatalogItem *catalog;
    size_t pool_count, component_count, workload_count, catalog_count;
    Names pool_names, component_names, workload_names, catalog_names; /* a NameId is the index */
    Names tier_names;
} Site;

enum { LONGEST_PATH = 4 }; /* components */
enum { SHORTEST_WINDOW = MINUTE, LONGEST_WINDOW = 3660 * DAY };

/* `text` is YAML or JSON in UTF-8; `file` only labels errors. On failure `site` is left empty. */
bool site_parse(const char *text, size_t length, const char *file, Site *site, Error *error);
/* Whether the text seems meant as a site, however faulty: it has a key that every site needs. */
bool site_recognises(const char *text);
bool site_load(const char *path, Site *site, Error *error);
/* Adds the workload that a mapping describes, to the site that is the document's context. */
bool site_add_workload(Document *document, Node *node, bool needs_pool);
/* Where the files of `history` are, for a site loaded from `site_path`. */
Sentences site_history_paths(const Site *site, const char *site_path);
void site_free(Site *site);

/* The pool's settings, as far as the site's automation allows them. */
ControlSettings site_control(const Site *site, size_t pool);

/* Both paths' components, each once, into room for 2 * LONGEST_PATH. Either may be NULL. */
size_t path_join(const Indices *first, const Indices *second, size_t *joined);

/* A duration of whole seconds from SHORTEST_WINDOW to LONGEST_WINDOW. */
bool window_parse(const char *text, Time *window, Error *error);
