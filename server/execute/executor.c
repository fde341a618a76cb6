#include "server/execute/executor.h"

#include <math.h>

#include "common/memory.h"
#include "server/execute/desired.h"
#include "server/execute/machine.h"
#include "server/store/agents.h"
#include "server/store/decisions.h"
#include "server/store/layout.h"
#include "server/store/roll.h"

#define STALLED_AFTER_S 10.0
/* A host's word on where a disk is does not count for this long after a move. */
enum { SETTLING_S = MINUTE, MOST_ROUNDS = 16 };

typedef struct {
    Db *db;
    World world;
    bool changed;     /* some action's state has, so others' may now */
    bool is_outdated; /* the layout has changed under `world` */
} Round;

static bool begin_round(Round *round, Error *error)
{
    world_free(&round->world);
    round->changed = round->is_outdated = false;
    return world_load_with_site(round->db, &round->world, error);
}

static bool record_move(Round *round, const Workload *workload, const char *to, Error *error)
{
    const char *from = round->world.site->pools[workload->pool].name;
    if (text_equal(from, to))
        return true;
    round->is_outdated = round->changed = true;
    return layout_add_move(round->db, workload->name, from, to, error);
}

static bool record_success(Round *round, const Action *action, Error *error)
{
    const World *world = &round->world;
    const Workload *moved =
        action->kind == ACTION_MIGRATE ? world_workload(world, action->workload) : NULL;
    const CatalogItem *bought = world_item(world, action->item);
    if (moved)
        return record_move(round, moved, action->to, error);
    if (!bought || world_pool(world, action->pool))
        return true;
    round->is_outdated = true;
    return layout_add_pool(round->db, world->site, bought, action->pool, error);
}

static bool record_transition(Round *round, const Step *step, Error *error)
{
    AUTO_FREE char *deed = action_phrase(&step->action);
    round->changed = true;
    return audit_add(round->db, (Actor){THE_SERVER, step->note}, step->plan, error,
                     "action %s.%s, %s: %s", integer_text(step->plan).text,
                     integer_text(step->number).text, deed, state_names[step->state]) &&
           (step->state != STATE_SUCCEEDED || record_success(round, &step->action, error));
}

static bool advance(Round *round, Step *step, Error *error)
{
    Ruling ruling = machine_judge(&round->world, step);
    bool moves_on = ruling.state != step->state;
    bool same = !moves_on && text_equal(ruling.note, step->note) &&
                (isnan(ruling.progress) || fabs(ruling.progress - step->progress) < 0.001);
    char *host = copy_text(ruling.host);
    free(step->host);
    free(step->note);
    step->state = ruling.state;
    step->host = host;
    step->note = ruling.note;
    step->progress = ruling.progress;
    return same || (actions_save(round->db, step, error) &&
                    (!moves_on || record_transition(round, step, error)));
}

/* The pool that the workload's only host sees its disk on, if the site has it elsewhere. */
static const char *seen_elsewhere(const World *world, const Workload *workload, const char **host)
{
    Hosts hosts = world_hosts(world, workload);
    if (hosts.count != 1)
        return NULL;
    const char *pool = json_get_text(agent_workload(hosts.items[0], workload->name), "pool");
    const Pool *known = world_pool(world, pool);
    *host = hosts.items[0]->name;
    if (!known || known == &world->site->pools[workload->pool])
        return NULL;
    for (const Step *step = world->steps.items; step < world->steps.items + world->steps.count;
         step++)
        if (step_is_moving(step) && text_equal(step->action.workload, workload->name))
            return NULL;
    return pool;
}

/* A disk that somebody moved by hand is where its host says. */
static bool follow_hosts(Round *round, Error *error)
{
    const Site *site = round->world.site;
    AUTO_JSON json_t *settling = NULL;
    for (const Workload *workload = site->workloads;
         workload < site->workloads + site->workload_count; workload++) {
        const char *host = NULL, *pool = seen_elsewhere(&round->world, workload, &host);
        if (pool && !settling && !(settling = layout_moved_within(round->db, SETTLING_S, error)))
            return false;
        if (pool && !json_object_get(settling, workload->name) &&
            !(audit_add(round->db, (Actor){host, "its host says that it is there"}, 0, error,
                        "found %s on %s", workload->name, pool) &&
              record_move(round, workload, pool, error)))
            return false;
    }
    return true;
}

static bool run_round(Round *round, Error *error)
{
    if (!begin_round(round, error) || !follow_hosts(round, error))
        return false;
    for (size_t i = 0; i < round->world.steps.count && !round->is_outdated; i++)
        if (!advance(round, &round->world.steps.items[i], error))
            return false;
    return true;
}

static bool publish(const Round *round, Error *error)
{
    bool changed = false;
    AUTO_JSON json_t *states = desired_states(&round->world);
    return agents_put_desired(round->db, states, &changed, error) &&
           (!changed || news_send(round->db, error));
}

/* Hosts hear only how all rounds end, so a limit that passes from one action to the next stays. */
static bool run_pass(Round *round, Error *error)
{
    if (!db_run(round->db, "BEGIN;" SQL_LOCK_ACTIONS, error))
        return false;
    for (int rounds = 0; rounds == 0 || (round->changed && rounds < MOST_ROUNDS); rounds++)
        if (!run_round(round, error))
            return false;
    return (!round->changed || begin_round(round, error)) && publish(round, error) &&
           decisions_settle(round->db, error) && db_run(round->db, "COMMIT", error);
}

bool executor_pass(Executor *executor, Db *db, Error *error)
{
    Round round = {.db = db};
    pthread_mutex_lock(&executor->mutex);
    bool passed = run_pass(&round, error);
    world_free(&round.world);
    if (passed)
        executor->last_s = monotonic_seconds();
    db_tidy(db);
    pthread_mutex_unlock(&executor->mutex);
    return passed;
}

bool executor_step(Chore *chore, Error *error)
{
    return executor_pass(chore->context, &chore->db, error);
}

bool executor_is_working(const Executor *executor)
{
    return executor->last_s > 0 && monotonic_seconds() - executor->last_s < STALLED_AFTER_S;
}
