#include "server/replanning.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/execute/approval.h"
#include "server/goals.h"
#include "server/store/borrow.h"
#include "server/store/decisions.h"
#include "server/store/plans.h"

/* To be freed; NULL if there is none, or on an error. */
static char *find_missed_goal(Db *db, const Site *site, Error *error)
{
    AUTO_JSON json_t *latencies =
        load_lasting_latencies(db, site->automation.missed_for, MOSTLY, error);
    for (const Workload *workload = site->workloads;
         workload < site->workloads + site->workload_count; workload++)
        if (goal_is_missed(workload, goal_lasting_latency_ms(workload, latencies)))
            return goal_missed_text(workload, site->automation.missed_for);
    return NULL;
}

/* A goal that stays missed asks again after twice as long each time. */
static bool ask_if_due(Db *db, const Site *site, const json_t *plans, Error *error)
{
    const Automation *automation = &site->automation;
    double age_s = json_get_figure(plans, "age");
    double gap_s = (double)automation->missed_for * exp2(json_get_figure(plans, "missed"));
    AUTO_FREE char *missed =
        automation->missed_for && age_s >= gap_s ? find_missed_goal(db, site, error) : NULL;
    if (missed || error->kind != ERROR_NONE)
        return missed && replans_ask(db, missed, true, &(int64_t){0}, error);
    return !automation->replan_every || age_s < (double)automation->replan_every ||
           replans_ask(
               db,
               phrase("it replans every %s", duration_phrase((double)automation->replan_every).text)
                   .text,
               false, &(int64_t){0}, error);
}

/* It never takes the place of what a person approved, nor of a move or an order that has begun. */
static bool may_approve(const Automation *automation, const json_t *plan, const json_t *actions)
{
    bool any_automatic = false;
    for (ActionKind kind = 0; kind < ACTION_KINDS; kind++)
        any_automatic |= automation->modes[kind] == MODE_AUTOMATIC;
    return any_automatic && text_equal(json_get_text(plan, "state"), "proposed") &&
           json_get_flag(plan, "confident") && !json_get_flag(plan, "stale") &&
           !json_get_flag(actions, "paused") && !json_get_text(actions, "moving") &&
           !json_get_text(actions, "ordered") && !json_get_text(actions, "promised") &&
           (automation->modes[ACTION_THROTTLE] == MODE_AUTOMATIC ||
            !json_get_text(actions, "promised_throttle"));
}

static bool consider(Db *db, const Site *site, int64_t id, const json_t *actions, Error *error)
{
    AUTO_JSON json_t *plan = plans_get(db, id, error);
    return plan && replans_mark_considered(db, id, error) &&
           (!may_approve(&site->automation, plan, actions) ||
            approval_grant(db, plan, (Actor){THE_SERVER, "the site makes some actions automatic"},
                           false, &(int64_t){0}, error));
}

/* A site with a `start` is about that time, and not about now. */
static bool decide(Chore *chore, Error *error)
{
    Db *db = &chore->db;
    AUTO_JSON json_t *plans = replans_overview(db, error);
    AUTO_JSON json_t *actions = plans ? actions_overview(db, 0, error) : NULL;
    AUTO(site_return) const StoredSite *stored = actions ? site_borrow(db, error) : NULL;
    if (!stored)
        return false;
    const Automation *automation = &stored->site.automation;
    if (json_get_count(plans, "fresh"))
        return consider(db, &stored->site, (int64_t)json_get_count(plans, "fresh"), actions, error);
    if (!stored->id || json_get_flag(plans, "busy"))
        return true;
    Time period = automation->missed_for ? automation->missed_for : automation->replan_every;
    chore->rest_s = goal_look_every_s(period);
    return stored->site.start != NO_TIME || json_get_flag(actions, "paused") ||
           json_get_text(actions, "moving") || ask_if_due(db, &stored->site, plans, error);
}

bool replanning_step(Chore *chore, Error *error)
{
    AUTO_JSON json_t *plans = replans_overview(&chore->db, error);
    if (!plans || !json_get_flag(plans, "any_agent"))
        return plans != NULL;
    return decision_begin(&chore->db, error) && decide(chore, error) &&
           db_run(&chore->db, "COMMIT", error);
}
