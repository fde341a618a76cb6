#include "planner/advisor/earlier.h"

#include "common/memory.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/rules.h"

#define CLEARLY_BETTER 0.9 /* of the earlier one's cost */

typedef struct {
    Schedule schedule;
    Names pools; /* by pool */
} Revival;

static void revival_free(Revival *revival)
{
    schedule_free(&revival->schedule);
    names_free(&revival->pools);
}

/* One that has come is among the site's pools by now. One that is overdue is ordered at once. */
static void revive_purchase(Revival *revival, const Action *action)
{
    Schedule *schedule = &revival->schedule;
    const Problem *problem = schedule->problem;
    NameId item = names_find(&problem->site->catalog_names, action->item);
    if (item == NO_NAME || names_find(&revival->pools, action->pool) != NO_NAME ||
        !rules_allow_purchase(schedule, item))
        return;
    Time soonest = item_ready_time(problem, item);
    names_add(&revival->pools, action->pool);
    PUSH(schedule->purchases, schedule->purchase_count,
         (Purchase){item, time_max(action->end, soonest), FOR_GAIN});
}

static Purpose purpose_of(const Schedule *fresh, const Move *move)
{
    for (size_t i = 0; i < fresh->move_count; i++)
        if (fresh->moves[i].tenant == move->tenant && fresh->moves[i].from == move->from)
            return fresh->moves[i].purpose;
    return FOR_GAIN;
}

/* A move that has been made, or overtaken, no longer starts from where its workload is. */
static void revive_move(Revival *revival, const Action *action, const Schedule *fresh)
{
    Schedule *schedule = &revival->schedule;
    const Problem *problem = schedule->problem;
    NameId tenant = names_find(&problem->site->workload_names, action->workload);
    Move move = {.tenant = tenant,
                 .from = names_find(&revival->pools, action->from),
                 .to = names_find(&revival->pools, action->to),
                 .bytes_per_second = action->bytes_per_second};
    Time settled;
    if (tenant == NO_NAME || move.to == NO_NAME || !(move.bytes_per_second >= 1) ||
        tenant_home(schedule, tenant, &settled) != move.from)
        return;
    move.purpose = purpose_of(fresh, &move);
    move_start_at(problem, &move,
                  time_max(time_max(action->start, settled), pool_ready(schedule, move.to)));
    for (size_t tries = 0; move_wait_for_bandwidth(schedule, &move, problem->window.end); tries++) {
        schedule_add_move(schedule, move);
        if (rules_allow_move(schedule, schedule->move_count - 1))
            return;
        schedule->move_count--;
        Time room = rules_earliest_arrival(schedule, move.tenant, move.to);
        if (tries || room == END_OF_TIME || room <= move.copy.start)
            return;
        move_start_at(problem, &move, room);
    }
}

bool earlier_prevails(Search *search, Schedule *schedule)
{
    const Problem *problem = search->problem;
    const Plan *earlier = problem->request.earlier;
    if (!earlier)
        return false;
    AUTO(revival_free) Revival revival = {.schedule.problem = problem};
    for (size_t pool = 0; pool < problem->site->pool_count; pool++)
        names_add(&revival.pools, problem->site->pools[pool].name);
    for (size_t i = 0; i < earlier->action_count; i++)
        if (earlier->actions[i].kind == ACTION_PROVISION)
            revive_purchase(&revival, &earlier->actions[i]);
    for (size_t i = 0; i < earlier->action_count; i++)
        if (earlier->actions[i].kind == ACTION_MIGRATE)
            revive_move(&revival, &earlier->actions[i], schedule);
    Schedule *kept = &revival.schedule;
    schedule_drop_unused(kept);
    if (!kept->move_count || !rules_allow_schedule(kept) || !rules_mend_as_much(kept, schedule))
        return false;
    double cost = schedule_cost(search, kept, problem->window);
    const Schedule idle = {.problem = problem};
    if (schedule_cost(search, schedule, problem->window) < CLEARLY_BETTER * cost ||
        (rules_mend_as_much(&idle, kept) && schedule_cost(search, &idle, problem->window) < cost))
        return false;
    schedule_adopt(schedule, kept);
    return true;
}
