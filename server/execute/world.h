/* All that the executor's decisions go by, as it stood at one moment. */
#pragma once

#include "server/store/actions.h"
#include "server/store/borrow.h"

typedef struct {
    const char *name;
    bool is_live, is_revoked;
    const json_t *report; /* its last; docs/api.md has the format */
    json_t *workloads;    /* the report's, by name */
} Agent;

typedef struct {
    const Agent **items;
    size_t count;
} Hosts;

typedef struct {
    Situation situation;
    const Site *site;
    const StoredSite *borrowed; /* by world_load_with_site */
    Time change_window_in;      /* seconds; 0 while a move may start */
    Agent *agents;
    size_t agent_count;
    Hosts *hosts; /* of each of the site's workloads */
    size_t hosts_count;
    Steps steps;
    json_t *agents_json;
    json_t *orders; /* the live controllers', by pool */
} World;

/* The caller has set the situation and the site. */
bool world_load(Db *db, World *world, Error *error);
/* All three, for a caller that keeps no site. With none applied, it is empty. */
bool world_load_with_site(Db *db, World *world, Error *error);
void world_free(World *world);

static inline bool site_is_current(const StoredSite *stored, const Situation *situation)
{
    return stored->id == situation->site && stored->layout == situation->layout;
}

/* The pool's settings, as they apply now: a pause leaves its controller only watching. */
ControlSettings world_control(const World *world, size_t pool);

/* The live agents that have it now, by name. It must be of the world's own site. */
static inline Hosts world_hosts(const World *world, const Workload *workload)
{
    return world->hosts[workload - world->site->workloads];
}

/* Each is NULL if there is none. A name may be NULL. */
const Agent *world_agent(const World *world, const char *name);
const Workload *world_workload(const World *world, const char *name);
const Pool *world_pool(const World *world, const char *name);
const CatalogItem *world_item(const World *world, const char *name);
/* From a live agent's report, if the workload is there now. */
const json_t *agent_workload(const Agent *agent, const char *name);
const json_t *agent_pool(const Agent *agent, const char *name);
/* What its agent last said of a step's task. */
const json_t *world_task(const World *world, const Step *step);

static inline bool is_behind_gate(const json_t *reported_workload)
{
    return text_equal(json_get_text(reported_workload, "backend"), "gate");
}

static inline bool step_is_moving(const Step *step)
{
    return step->action.kind == ACTION_MIGRATE &&
           (step->state == STATE_RUNNING || step->state == STATE_STOPPING);
}
