/* The routes that steer a plan while it runs, and look back on it. */
#include <time.h>

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/observed.h"
#include "server/api/call.h"
#include "server/store/actions.h"
#include "server/store/plans.h"

enum { AUDIT_ENTRIES = 100 };

static json_t *set_paused(Call *call, bool paused, Error *error)
{
    bool changed;
    bool done = call_begin(call, error) &&
                automation_set_paused(call->db, paused, &changed, error) &&
                (!changed || audit_add(call->db, call->actor, 0, error, "%s automation",
                                       paused ? "paused" : "resumed")) &&
                call_commit(call, error);
    return done ? json_pack("{s:b, s:b}", "paused", paused, "changed", changed) : NULL;
}

json_t *post_pause(Call *call, Error *error)
{
    return set_paused(call, true, error);
}

json_t *post_resume(Call *call, Error *error)
{
    return set_paused(call, false, error);
}

/* `wanted` says what the action would have had to be. */
static json_t *conclude(Call *call, bool changed, const char *wanted, const char *deed,
                        Error *error)
{
    Phrase plan = integer_text(call->id), number = integer_text(call->number);
    if (changed)
        return audit_add(call->db, call->actor, call->id, error, "%s action %s.%s", deed, plan.text,
                         number.text) &&
                       call_commit(call, error)
                   ? get_plan(call, error)
                   : NULL;
    call->status = 409;
    error_set(error, ERROR_BAD_INPUT, "plan %s has no action %s that is %s", plan.text, number.text,
              wanted);
    error_set_hint(error, "\"headroom show %s\" numbers an approved plan's actions", plan.text);
    return NULL;
}

json_t *confirm_action(Call *call, Error *error)
{
    bool changed;
    return call_begin(call, error) &&
                   actions_confirm(call->db, call->id, call->number, &changed, error)
               ? conclude(call, changed, "a move or an order still waiting", "confirmed", error)
               : NULL;
}

json_t *set_action_speed(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"bytes_per_second", NULL}, error);
    double speed = json_get_figure(body, "bytes_per_second");
    bool changed;
    if (!body || (!(speed >= KIB && speed <= TIB) &&
                  !bad_input(error, "a move's speed is from 1KiB/s to 1TiB/s")))
        return NULL;
    return call_begin(call, error) &&
                   actions_set_speed(call->db, call->id, call->number, speed, &changed, error)
               ? conclude(call, changed, "an unfinished move",
                          phrase("set %s/s as the speed of", size_phrase(speed).text).text, error)
               : NULL;
}

json_t *get_audit(Call *call, Error *error)
{
    int64_t plan = 0, last = AUDIT_ENTRIES;
    return check_keys(call->query, (const char *const[]){"plan", "last", NULL}, error) &&
                   query_count(call, "plan", &plan, error) &&
                   query_count(call, "last", &last, error)
               ? audit_list(call->db, plan, last, error)
               : NULL;
}

json_t *get_observed(Call *call, Error *error)
{
    AUTO_JSON json_t *plan = get_plan(call, error);
    AUTO(site_free) Site site = {0};
    AUTO(samples_free) SampleSet samples = {0};
    Time withdrawn = json_get_time(plan, "withdrawn");
    Span window = {json_get_time(plan, "start"), json_get_time(plan, "end")};
    Time until =
        time_min(time_min(window.end, time(NULL)), withdrawn == NO_TIME ? END_OF_TIME : withdrawn);
    Observed observed = {0};
    if (!plan ||
        (json_get_text(plan, "approved") && until > window.start &&
         !(plans_load_site(call->db, call->id, &site, error) &&
           load_samples(call->db, window.start, &samples, error) &&
           observe_outcome(&site, &samples, window, until, call->progress, &observed, error))))
        return NULL;
    if (observed.coverage == 0)
        return json_pack("{s:i}", "coverage", 0);
    return json_pack("{s:o, s:o, s:o, s:o, s:o}", "until", json_time(until), "coverage",
                     json_figure(observed.coverage), "loss", json_figure(observed.outcome.loss),
                     "hours_missed", json_figure(observed.outcome.hours_missed), "hours_held",
                     json_figure(observed.outcome.hours_held));
}
