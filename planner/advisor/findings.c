#include "planner/advisor/findings.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/advisor/rules.h"

/* Beside real actions, less trouble than this on a pool, such as a copy's, is not worth a line. */
#define FEWEST_HOURS 1.0
#define LEAST_LOSS_SHARE 0.001

enum { NAMES_IN_A_LINE = 4 };

static void name_breaches(const Verdict *verdict, size_t pool, Plan *plan)
{
    Breach breach = rules_breach(verdict->schedule, pool);
    if (breach.excess_bytes > 0)
        sentences_add(&plan->problems,
                      "%s holds %s more than its capacity, and what can move fits nowhere else in "
                      "time. Free space, or allow a purchase.",
                      pool_name(verdict, pool), size_phrase(breach.excess_bytes).text);
    if (breach.together[0] != NO_INDEX)
        sentences_add(&plan->problems,
                      "%s and %s must be apart, and stay together on %s: neither can be moved to "
                      "a pool with room in time.",
                      tenant_name(verdict, breach.together[0]),
                      tenant_name(verdict, breach.together[1]), pool_name(verdict, pool));
}

static double idle_latency(const Verdict *verdict, size_t tenant, size_t pool)
{
    const Problem *problem = verdict->problem;
    const Hardware *hardware = pool_hardware(verdict->schedule, pool);
    size_t path[2 * LONGEST_PATH];
    size_t length = path_join(&problem->tenants[tenant].workload->path, hardware->path, path);
    double latency_s = hardware->curve.idle_s;
    for (size_t i = 0; i < length; i++)
        latency_s += problem->hardware[component_hardware(problem, path[i])].curve.idle_s;
    return latency_s;
}

static bool goal_is_out_of_reach(const Verdict *verdict, size_t tenant, size_t pool)
{
    return idle_latency(verdict, tenant, pool) >=
           verdict->problem->tenants[tenant].tiers.items[0].latency_s;
}

static void name_hopeless_goal(const Verdict *verdict, size_t tenant, size_t pool, Plan *plan)
{
    const Workload *workload = verdict->problem->tenants[tenant].workload;
    double idle_s = idle_latency(verdict, tenant, pool);
    sentences_add(
        &plan->problems, "%s cannot meet its %s goal on %s, which takes %s even when idle%s. %s",
        workload->name, duration_phrase(workload->goal_s).text, pool_name(verdict, pool),
        duration_phrase(idle_s).text, idle_s < workload->goal_s ? ", inside the margin" : "",
        workload->pinned ? "Loosen the goal, or unpin it."
                         : "Loosen the goal, or give it room on a faster pool.");
}

static void add_why_no_purchase(Buffer *text, const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    double cheapest = INFINITY, left = schedule_budget_left(verdict->schedule);
    bool allowed = false;
    for (size_t item = 0; item < problem->site->catalog_count; item++) {
        cheapest = fmin(cheapest, problem->site->catalog[item].cost);
        allowed |= rules_allow_purchase(verdict->schedule, item);
    }
    if (isinf(cheapest))
        buffer_add(text, "the site has no catalog to buy from");
    else if (cheapest > left)
        buffer_format(text, "the cheapest purchase is %s, with %s of the budget left",
                      number_phrase(cheapest).text, number_phrase(left).text);
    else if (!allowed)
        buffer_add(text, "nothing within the budget would arrive in time");
    else if (!problem->may_buy)
        buffer_add(text, "history is too short to justify a purchase");
    else
        buffer_format(text, "no %spurchase pays for itself in this window",
                      verdict->schedule->purchase_count ? "further " : "");
}

static void add_why_it_stays(Buffer *text, const Verdict *verdict, size_t pool, Time end)
{
    const Schedule *schedule = verdict->schedule;
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    bool any_movable = false;
    for (size_t i = 0; i < stays.count; i++)
        any_movable |= verdict->problem->tenants[stays.items[i].tenant].movable;
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *move = &schedule->moves[i];
        if ((move->from == pool || move->to == pool) && move->copy.end >= end) {
            buffer_add(text, " It ends when the moves do.");
            return;
        }
    }
    if (!any_movable) {
        buffer_add(text, " Every workload there is pinned, or has no size.");
        return;
    }
    buffer_format(text, " No %smove pays, and ", schedule->move_count ? "further " : "");
    add_why_no_purchase(text, verdict);
    buffer_add(text, ".");
}

/* The tenants in trouble on one pool, together. */
typedef struct {
    Account sum;
    const char **names;
    size_t count;
} Crowd;

static void join_crowd(Crowd *crowd, const char *name, const Account *account)
{
    Account *sum = &crowd->sum;
    PUSH(crowd->names, crowd->count, name);
    sum->outcome.loss += account->outcome.loss;
    sum->outcome.hours_missed += account->outcome.hours_missed;
    sum->outcome.hours_held += account->outcome.hours_held;
    sum->trouble = (Span){time_min(sum->trouble.start, account->trouble.start),
                          time_max(sum->trouble.end, account->trouble.end)};
    sum->foreseen = time_max(sum->foreseen, account->foreseen);
}

static void name_crowd(const Verdict *verdict, size_t pool, const Crowd *crowd, Plan *plan)
{
    const Outcome *outcome = &crowd->sum.outcome;
    AUTO_FREE char *names = text_list(crowd->names, crowd->count, NAMES_IN_A_LINE, false);
    AUTO(buffer_free) Buffer text = {0};
    buffer_format(&text, "%s is too busy%s between %s and %s: ", pool_name(verdict, pool),
                  crowd->sum.foreseen == NO_TIME ? " in bursts like those in history" : " at times",
                  moment_phrase(crowd->sum.trouble.start).text,
                  moment_phrase(crowd->sum.trouble.end).text);
    buffer_format(&text, "%s lose%s %s (%s h past a latency goal, %s h below a promised rate).",
                  names, crowd->count == 1 ? "s" : "", number_phrase(outcome->loss).text,
                  number_phrase(outcome->hours_missed).text,
                  number_phrase(outcome->hours_held).text);
    add_why_it_stays(&text, verdict, pool, crowd->sum.trouble.end);
    sentences_add(&plan->problems, "%s", text.data);
}

static void name_trouble(const Verdict *verdict, size_t pool, Plan *plan)
{
    Crowd crowd = {.sum = {.trouble = {END_OF_TIME, NO_TIME}, .foreseen = NO_TIME}};
    for (size_t tenant = 0; tenant < verdict->problem->tenant_count; tenant++) {
        const Account *account = ledger_account(&verdict->planned, tenant, pool);
        Time settled;
        if (account->outcome.loss <= 0)
            continue;
        if (!goal_is_out_of_reach(verdict, tenant, pool))
            join_crowd(&crowd, tenant_name(verdict, tenant), account);
        else if (tenant_home(verdict->schedule, tenant, &settled) == pool)
            name_hopeless_goal(verdict, tenant, pool, plan);
    }
    double hours = crowd.sum.outcome.hours_missed + crowd.sum.outcome.hours_held;
    bool costly = crowd.sum.outcome.loss > LEAST_LOSS_SHARE * plan->max_utility;
    if (crowd.count && (hours >= FEWEST_HOURS || costly || !plan->action_count))
        name_crowd(verdict, pool, &crowd, plan);
    free(crowd.names);
}

/* By how much of its goal a tenant uses or, with no goal, how much of its pool. */
static char *nearest_risk(const Verdict *verdict)
{
    const Account *nearest = NULL;
    size_t who = 0, where = 0;
    double most = 0;
    for (size_t tenant = 0; tenant < verdict->problem->tenant_count; tenant++) {
        for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++) {
            const Account *account = ledger_account(&verdict->planned, tenant, pool);
            double goal_s = verdict->problem->tenants[tenant].workload->goal_s;
            double nearness = known_or(account->peak_latency_s / goal_s, account->peak_busy);
            if (nearness <= most || !pool_hardware(verdict->schedule, pool)->judged)
                continue;
            most = nearness;
            nearest = account;
            who = tenant;
            where = pool;
        }
    }
    if (!nearest)
        return NULL;
    double goal_s = verdict->problem->tenants[who].workload->goal_s;
    return format_text(
        "%s is %.0f%% busy on %s, when %s sees %s%s.", pool_name(verdict, where),
        100 * nearest->peak_busy, moment_phrase(nearest->peak_time).text, tenant_name(verdict, who),
        duration_phrase(nearest->peak_latency_s).text,
        isnan(goal_s) ? "" : phrase(" against its %s goal", duration_phrase(goal_s).text).text);
}

void findings_add(const Verdict *verdict, Plan *plan)
{
    for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++)
        name_breaches(verdict, pool, plan);
    for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++)
        name_trouble(verdict, pool, plan);
    if (verdict->planned.total.loss <= 0)
        plan->nearest_risk = nearest_risk(verdict);
}
