#include "server/webhooks/lookout.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/execute/world.h"
#include "server/goals.h"
#include "server/store/outbox.h"
#include "server/store/waiting.h"

#define GOAL_MISSED "goal_missed"
#define PLAN_WAITING "plan_waiting"

typedef bool ChangeNotices(Db *db, const char *receiver, const char *event, const json_t *bodies,
                           Error *error);

static bool tell_all(Chore *chore, ChangeNotices *change, const char *event, const json_t *bodies,
                     Error *error)
{
    const Receivers *receivers = ((const Lookout *)chore->context)->receivers;
    for (size_t i = 0; i < receivers->count; i++)
        if (!change(&chore->db, receivers->items[i].digest, event, bodies, error))
            return false;
    return true;
}

/* A site that never replans for missed goals is still told of them. */
static Time period_of(const Site *site)
{
    Time period = site->automation.missed_for;
    return period ? period : ((Automation)AUTOMATION_DEFAULTS).missed_for;
}

static json_t *goal_body(const Site *site, const Workload *workload, const char *event,
                         const char *text, double latency_ms)
{
    json_t *body = json_pack("{s:s, s:s, s:s, s:s, s:I}", "event", event, "text", text, "workload",
                             workload->name, "pool", site->pools[workload->pool].name,
                             "for_seconds", (json_int_t)period_of(site));
    goal_describe(workload, latency_ms, body);
    return body;
}

static bool tell_of_missed_goals(Chore *chore, const Site *site, Error *error)
{
    AUTO_JSON json_t *floors = load_lasting_latencies(&chore->db, period_of(site), MOSTLY, error);
    AUTO_JSON json_t *bodies = json_object();
    for (size_t i = 0; i < site->workload_count; i++) {
        const Workload *workload = &site->workloads[i];
        double latency_ms = goal_lasting_latency_ms(workload, floors);
        if (!goal_is_missed(workload, latency_ms))
            continue;
        AUTO_FREE char *lead = goal_missed_text(workload, period_of(site));
        AUTO_FREE char *text =
            format_text("Headroom: %s, mostly at %s or more, on %s.", lead,
                        duration_phrase(latency_ms / 1000).text, site->pools[workload->pool].name);
        json_object_set_new(bodies, workload->name,
                            goal_body(site, workload, GOAL_MISSED, text, latency_ms));
    }
    return floors && tell_all(chore, notices_open, GOAL_MISSED, bodies, error);
}

/* NULL while the episode goes on, as it does while no latency is measured. */
static json_t *restored_body(const Site *site, const Workload *workload, const json_t *ceilings)
{
    if (!workload || isnan(workload->goal_s))
        return json_null();
    double latency_ms = goal_lasting_latency_ms(workload, ceilings);
    if (!(latency_ms > 0) || goal_is_missed(workload, latency_ms))
        return NULL;
    AUTO_FREE char *text =
        format_text("Headroom: %s meets its goal of %s again, mostly at %s or less, on %s.",
                    workload->name, goal_phrase(workload).text,
                    duration_phrase(latency_ms / 1000).text, site->pools[workload->pool].name);
    return goal_body(site, workload, "goal_restored", text, latency_ms);
}

/* It takes as much to end an episode as to begin one, so a goal on the edge does not flap. */
static bool tell_of_restored_goals(Chore *chore, const Site *site, Error *error)
{
    AUTO_JSON json_t *missed = notices_list(&chore->db, GOAL_MISSED, error);
    if (!json_object_size(missed))
        return missed != NULL;
    AUTO_JSON json_t *ceilings =
        load_lasting_latencies(&chore->db, period_of(site), 1 - MOSTLY, error);
    AUTO_JSON json_t *bodies = json_object();
    for (void *at = json_object_iter(missed); at; at = json_object_iter_next(missed, at)) {
        const char *name = json_object_iter_key(at);
        const Workload *workload = world_workload(&(World){.site = site}, name);
        json_object_set_new(bodies, name, restored_body(site, workload, ceilings));
    }
    return ceilings && tell_all(chore, notices_close, GOAL_MISSED, bodies, error);
}

static char *waiting_text(const json_t *row)
{
    const char *id = json_get_text(row, "plan"), *cause = json_get_text(row, "cause");
    size_t actions = json_get_count(row, "actions");
    bool is_approval = text_equal(json_get_text(row, "needs"), "approval");
    Buffer text = {0};
    buffer_format(&text, "Headroom: plan %s has %zu action%s waiting for %s.", id, actions,
                  plural(actions), is_approval ? "approval" : "a person to carry out");
    if (cause)
        buffer_format(&text, " The server made it because %s.", cause);
    buffer_format(&text, " See it with: headroom show %s", id);
    return buffer_take(&text);
}

static bool tell_of_waiting_plans(Chore *chore, const Site *site, Error *error)
{
    AUTO_JSON json_t *waiting = waiting_plans(&chore->db, &site->automation, error);
    AUTO_JSON json_t *bodies = json_object();
    size_t index;
    json_t *row;
    json_array_foreach (waiting, index, row) {
        AUTO_FREE char *text = waiting_text(row);
        json_t *body = json_pack("{s:s, s:s}", "event", PLAN_WAITING, "text", text);
        json_object_update(body, row);
        json_object_set_new(
            bodies, phrase("%s %s", json_get_text(row, "plan"), json_get_text(row, "needs")).text,
            body);
    }
    return waiting && tell_all(chore, notices_open, PLAN_WAITING, bodies, error);
}

static bool renew_receivers(Db *db, Lookout *lookout, Error *error)
{
    if (monotonic_seconds() < lookout->renewal_due_s)
        return true;
    const Receivers *receivers = lookout->receivers;
    for (size_t i = 0; i < receivers->count; i++)
        if (!receivers_renew(db, receivers->items[i].digest, receivers->items[i].label, error))
            return false;
    lookout->renewal_due_s = monotonic_seconds() + RECEIVER_RENEWAL_S;
    return true;
}

static bool follow_site(Db *db, Lookout *lookout, Error *error)
{
    const StoredSite *stored = site_borrow(db, error);
    if (stored != lookout->stored)
        lookout->goals_due_s = 0;
    site_return(&lookout->stored);
    lookout->stored = stored;
    return stored != NULL;
}

bool lookout_step(Chore *chore, Error *error)
{
    Lookout *lookout = chore->context;
    if (!renew_receivers(&chore->db, lookout, error) || !follow_site(&chore->db, lookout, error))
        return false;
    if (!lookout->stored->id)
        return true;
    const Site *site = &lookout->stored->site;
    bool goals_are_due = monotonic_seconds() >= lookout->goals_due_s;
    if (goals_are_due)
        lookout->goals_due_s = monotonic_seconds() + goal_look_every_s(period_of(site));
    return (!goals_are_due || (tell_of_restored_goals(chore, site, error) &&
                               tell_of_missed_goals(chore, site, error))) &&
           tell_of_waiting_plans(chore, site, error);
}

void lookout_free(Lookout *lookout)
{
    site_return(&lookout->stored);
}
