#include "server/control/surges.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/surge.h"
#include "server/control/service.h"
#include "server/planning.h"
#include "server/store/control.h"
#include "server/store/decisions.h"
#include "server/store/duties.h"
#include "server/store/plans.h"

/* Intervals that one verdict can stand for. Seconds before a failed outlook is tried again. */
enum { LONGEST_GAP = 3, RETRY_S = 30 };

typedef struct {
    Db *db;
    World world; /* only its situation and its site */
    Service service;
    json_t *rows, *events;
    double budget;
    bool has_proposed;
} Survey;

static void survey_free(Survey *survey)
{
    service_free(&survey->service);
    json_decref(survey->rows);
    json_decref(survey->events);
}

void surges_free(Surges *surges)
{
    outlook_free(&surges->outlook);
    json_decref(TAKE(surges->seen));
}

static Time earliest_surge(const json_t *rows)
{
    Time since = END_OF_TIME;
    const char *pool;
    const json_t *row;
    json_object_foreach ((json_t *)rows, pool, row)
        since = time_min(since, json_get_time(json_object_get(row, "body"), "since"));
    return since == END_OF_TIME ? NO_TIME : since;
}

/* A plan whose moves all wait for a person must not, by itself, displace the one in force. */
static bool propose(const Surges *surges, Survey *survey, const Surge *surge, const Plan *plan,
                    int64_t *id, Error *error)
{
    bool may_run = survey->world.site->automation.modes[plan->actions[0].kind] == MODE_AUTOMATIC;
    survey->has_proposed = true;
    return replans_ask(survey->db, surge->cause, false, id, error) &&
           plans_propose(survey->db, *id, &surges->outlook.stored, plan, error) &&
           (may_run || replans_mark_considered(survey->db, *id, error));
}

static bool buy(const Surges *surges, Survey *survey, const Surge *surge, const Moment *moment,
                const Remedy *remedy, int64_t *id, Error *error)
{
    AUTO(plan_free) Plan plan = surge_plan(surge, moment, remedy);
    const Action *move = &plan.actions[plan.action_count - 1];
    bool watches = world_control(&survey->world, moment->pool).mode == CONTROL_WATCH;
    *id = 0;
    if (!watches && !propose(surges, survey, surge, &plan, id, error))
        return false;
    AUTO_FREE char *deed = action_phrase(move);
    AUTO_FREE char *what =
        watches ? format_text("would propose to %s", deed)
                : format_text("proposed plan %s, to %s", integer_text(*id).text, deed);
    events_add(survey->events, move->from, move->workload, what, move->reason);
    return true;
}

/* Nobody has acted on a plan that is only proposed. One that ran has left the others out of date.
 */
static bool return_to_normal(Survey *survey, const char *pool, const json_t *row, Error *error)
{
    int64_t id = (int64_t)json_get_count(row, "plan");
    const char *state = json_get_text(row, "plan_state");
    AUTO_FREE char *cause = format_text("the surge on %s has ended", pool);
    events_add(survey->events, pool, NULL, "returned to the normal mode",
               "Demand is as forecast again, or costs nothing.");
    if (text_equal(state, "proposed"))
        return decision_cancel(survey->db, id, error) &&
               audit_add(survey->db, (Actor){THE_SERVER, cause}, id, error, "cancelled plan %s",
                         integer_text(id).text);
    return !(text_equal(state, "approved") || text_equal(state, "done")) ||
           replans_ask(survey->db, cause, false, &id, error);
}

/* It asks again if its plan lapsed, or was never made. A person's "no" stands for the whole surge.
 */
static bool may_ask_again(const Survey *survey, size_t pool, const json_t *row)
{
    const char *state = json_get_text(row, "plan_state");
    return state ? text_equal(state, "superseded") ||
                       (text_equal(state, "proposed") && json_get_flag(row, "plan_is_stale"))
                 : world_control(&survey->world, pool).mode != CONTROL_WATCH;
}

static bool step_pool(const Surges *surges, Survey *survey, size_t pool, double seconds,
                      Error *error)
{
    const char *name = survey->world.site->pools[pool].name;
    const json_t *row = json_object_get(survey->rows, name);
    AUTO(surge_free) Surge surge = surge_from_json(json_object_get(row, "body"));
    int64_t plan = (int64_t)json_get_count(row, "plan");
    if (may_ask_again(survey, pool, row))
        free(TAKE(surge.bought));
    Moment moment = {&surges->outlook.problem, pool, survey->service.served,
                     survey->world.situation.now, survey->budget};
    Remedy remedy;
    SurgeNews news = surge_step(&surge, &moment, seconds, &remedy);
    if (!row && !surge.is_on)
        return true;
    if (!row)
        events_add(survey->events, name, NULL, "entered the unexpected mode", surge.cause);
    bool decides = news == SURGE_BUYS || news == SURGE_ENDED;
    AUTO_JSON json_t *body = surge_to_json(&surge);
    AUTO_JSON json_t *latest = NULL;
    if (!(decides ? decision_begin(survey->db, error) : control_begin(survey->db, error)) ||
        (news == SURGE_BUYS && !buy(surges, survey, &surge, &moment, &remedy, &plan, error)) ||
        (news == SURGE_ENDED &&
         !((latest = surges_load(survey->db, error)) &&
           return_to_normal(survey, name, json_object_get(latest, name), error))))
        return false;
    return surges_put(survey->db, name, body, plan, error) &&
           events_store(survey->db, survey->events, error) &&
           json_array_clear(survey->events) == 0 && db_run(survey->db, "COMMIT", error);
}

/* The seconds that the pool's verdict covers, if it has not been accounted for; else 0. */
static double unaccounted_s(Surges *surges, const Survey *survey, size_t pool)
{
    const char *name = survey->world.site->pools[pool].name;
    Time decided = survey->service.decided[pool];
    double interval = (double)site_control(survey->world.site, pool).interval;
    /* With no verdicts at all, as once its controller is switched off, a surge must still end. */
    decided = decided == NO_TIME ? survey->world.situation.now : decided;
    double gap_s = known_or((double)decided - json_get_figure(surges->seen, name), interval);
    json_put_figure(surges->seen, name, (double)decided);
    return clamp(gap_s, 0, LONGEST_GAP * interval);
}

static bool step_pools(Surges *surges, Survey *survey, Error *error)
{
    const Site *site = survey->world.site = &surges->outlook.stored.site;
    PlanRequest request = {.budget = NAN};
    if (!deduct_spending(survey->db, site, &request, NULL, error))
        return false;
    survey->budget = known_or(request.budget, site->budget);
    survey->events = json_array();
    surges->seen = surges->seen ? surges->seen : json_object();
    for (size_t pool = 0; pool < site->pool_count; pool++) {
        double seconds = unaccounted_s(surges, survey, pool);
        if (seconds > 0 && !step_pool(surges, survey, pool, seconds, error))
            return false;
        json_object_del(survey->rows, site->pools[pool].name);
    }
    return true;
}

/* Those of pools that the site no longer has; or all, for a site that is about another time. */
static bool drop_rows(const Survey *survey, Error *error)
{
    const char *pool;
    const json_t *row;
    json_object_foreach (survey->rows, pool, row)
        if (!surges_put(survey->db, pool, json_null(), 0, error))
            return false;
    return true;
}

bool surges_step(Chore *chore, Error *error)
{
    Surges *surges = chore->context;
    AUTO(survey_free) Survey survey = {.db = &chore->db};
    Situation *situation = &survey.world.situation;
    Progress progress = progress_until(&chore->stopping);
    bool is_ours;
    if (!duty_claim(survey.db, DUTY_SURGES, &is_ours, error) ||
        (is_ours && !(situation_load(survey.db, situation, error) &&
                      service_load(survey.db, &survey.service, error) &&
                      (survey.rows = surges_load(survey.db, error)))))
        return false;
    /* A departure that costs nothing is no surge, so forecasts are made only once something does.
     */
    if (!json_object_size(survey.rows) && !survey.service.is_troubled) {
        json_object_clear(surges->seen);
        return true;
    }
    if (!outlook_refresh(&surges->outlook, survey.db, situation, earliest_surge(survey.rows),
                         &progress, error)) {
        chore->rest_s = RETRY_S;
        return false;
    }
    const StoredSite *forecast = &surges->outlook.stored, *served = survey.service.stored;
    if (forecast->id != served->id || forecast->layout != served->layout)
        return true; /* it changed in between, and their workloads may be numbered differently */
    bool is_about_now = forecast->site.start == NO_TIME;
    bool done = (!is_about_now || step_pools(surges, &survey, error)) && drop_rows(&survey, error);
    if (survey.has_proposed)
        chore_wake(surges->replanning);
    return done;
}
