#include "planner/advisor/findings.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/advisor/breaches.h"
#include "planner/advisor/obstacles.h"

/* Beside real actions, less trouble than this on a pool, such as a copy's, is not worth a line. */
#define FEWEST_HOURS 1.0
#define LEAST_LOSS_SHARE 0.001
/* Below this, most of a station's latency is what it has when idle, so load is not the cause. */
#define LEAST_BUSY 0.5

enum { NAMES_IN_A_LINE = 4 };

/* The tenants whose trouble comes from one pool, or from one component. */
typedef struct {
    size_t pool, component; /* one is NO_INDEX */
    Account sum;
    Names names;
    bool is_guess; /* some of their demand is */
} Crowd;

static void join_crowd(Crowd *crowd, const Tenant *tenant, const Account *account)
{
    Account *sum = &crowd->sum;
    names_add(&crowd->names, tenant->workload->name);
    crowd->is_guess |= tenant->grade <= HISTORY_TOO_SHORT;
    sum->outcome.loss += account->outcome.loss;
    sum->outcome.hours_missed += account->outcome.hours_missed;
    sum->outcome.hours_held += account->outcome.hours_held;
    sum->trouble = (Span){time_min(sum->trouble.start, account->trouble.start),
                          time_max(sum->trouble.end, account->trouble.end)};
    sum->foreseen = time_max(sum->foreseen, account->foreseen);
    sum->bottleneck.busy = fmax(sum->bottleneck.busy, account->bottleneck.busy);
}

/* Whether the tenant, on that pool, loads what the crowd suffers from. */
static bool loads(const Verdict *verdict, const Crowd *crowd, size_t tenant, size_t pool)
{
    const Problem *problem = verdict->problem;
    return pool == crowd->pool ||
           path_crosses(problem, pool_hardware(verdict->schedule, pool)->path, crowd->component) ||
           path_crosses(problem, &problem->tenants[tenant].workload->path, crowd->component);
}

/* The last move in or out, if the trouble is over by its end; or NULL. */
static const Move *closing_move(const Verdict *verdict, const Crowd *crowd)
{
    const Move *last = NULL;
    for (size_t i = 0; i < verdict->schedule->move_count; i++) {
        const Move *move = &verdict->schedule->moves[i];
        if ((loads(verdict, crowd, move->tenant, move->from) ||
             loads(verdict, crowd, move->tenant, move->to)) &&
            move->copy.end >= (last ? last->copy.end : crowd->sum.trouble.end))
            last = move;
    }
    return last;
}

static void add_wait(Buffer *text, const Verdict *verdict, const Crowd *crowd, const Move *move)
{
    const Site *site = verdict->problem->site;
    Time ready = pool_ready(verdict->schedule, move->to);
    buffer_add(text, " It ends when the moves do");
    if (ready > crowd->sum.trouble.start) {
        size_t item = verdict->schedule->purchases[move->to - site->pool_count].item;
        if (item_ready_time(verdict->problem, item) > crowd->sum.trouble.start)
            buffer_format(text, ", and they wait for %s, which has a lead time of %s",
                          pool_name(verdict, move->to),
                          duration_phrase(site->catalog[item].lead_time_s).text);
    }
    buffer_add(text, ".");
}

static void add_why_it_stays(Buffer *text, const Verdict *verdict, const Crowd *crowd,
                             const Offer *offer)
{
    const Move *closing = closing_move(verdict, crowd);
    if (closing) {
        add_wait(text, verdict, crowd, closing);
        return;
    }
    Trouble trouble = {
        .component = crowd->component, .deadline = crowd->sum.trouble.end, .offer = offer};
    for (size_t tenant = 0; tenant < verdict->problem->tenant_count; tenant++) {
        Time settled;
        if (loads(verdict, crowd, tenant, tenant_home(verdict->schedule, tenant, &settled)))
            PUSH(trouble.tenants.items, trouble.tenants.count, tenant);
    }
    obstacles_add(text, verdict, &trouble);
    free(trouble.tenants.items);
}

static void add_complaint(Buffer *text, const Verdict *verdict, const Crowd *crowd)
{
    const Account *sum = &crowd->sum;
    Span window = verdict->problem->window;
    buffer_format(text, "%s%s %s ", crowd->is_guess ? "On too little history to be sure, " : "",
                  bottleneck_name(verdict, sum->bottleneck, crowd->pool),
                  crowd->is_guess ? "seems" : "is");
    if (sum->bottleneck.busy < LEAST_BUSY)
        buffer_format(text, "too slow for its goals, though only %.0f%% busy,",
                      100 * sum->bottleneck.busy);
    else
        buffer_format(text, "too busy %s",
                      sum->foreseen == NO_TIME ? "in bursts like those in history" : "at times");
    buffer_format(
        text, " from %s",
        span_phrase(sum->trouble.start, sum->trouble.end, window.end - window.start).text);
}

static void name_crowd(const Verdict *verdict, const Crowd *crowd, const Offer *offer, Plan *plan)
{
    const Outcome *outcome = &crowd->sum.outcome;
    AUTO_FREE char *names = text_list((const char *const *)crowd->names.text, crowd->names.count,
                                      NAMES_IN_A_LINE, false);
    AUTO(buffer_free) Buffer text = {0};
    add_complaint(&text, verdict, crowd);
    buffer_format(&text, ": %s lose%s %s (%s h past a latency goal, %s h below a promised rate).",
                  names, crowd->names.count == 1 ? "s" : "", number_phrase(outcome->loss).text,
                  number_phrase(outcome->hours_missed).text,
                  number_phrase(outcome->hours_held).text);
    add_why_it_stays(&text, verdict, crowd, offer);
    sentences_add(&plan->problems, "%s", text.data);
}

static void gather_on(const Verdict *verdict, size_t pool, Crowd *crowd)
{
    for (size_t tenant = 0; tenant < verdict->problem->tenant_count; tenant++) {
        const Account *account = ledger_account(&verdict->planned, tenant, pool);
        if (account->outcome.loss > 0 && account->bottleneck.component == crowd->component &&
            !goal_is_hopeless(verdict, tenant, pool))
            join_crowd(crowd, &verdict->problem->tenants[tenant], account);
    }
}

static void name_trouble(const Verdict *verdict, size_t pool, size_t component, const Offer *offer,
                         Plan *plan)
{
    Crowd crowd = {.pool = pool,
                   .component = component,
                   .sum = {.trouble = {END_OF_TIME, NO_TIME},
                           .foreseen = NO_TIME,
                           .bottleneck.component = component}};
    for (size_t p = 0; p < schedule_pool_count(verdict->schedule); p++)
        if (p == pool || pool == NO_INDEX)
            gather_on(verdict, p, &crowd);
    double hours = crowd.sum.outcome.hours_missed + crowd.sum.outcome.hours_held;
    bool costly = crowd.sum.outcome.loss > LEAST_LOSS_SHARE * verdict->problem->max_utility;
    if (crowd.names.count && (hours >= FEWEST_HOURS || costly || !plan->action_count))
        name_crowd(verdict, &crowd, offer, plan);
    names_free(&crowd.names);
}

static void name_losses(const Verdict *verdict, const Offer *offer, Plan *plan)
{
    const Problem *problem = verdict->problem;
    for (size_t tenant = 0; tenant < problem->tenant_count; tenant++) {
        Time settled;
        size_t home = tenant_home(verdict->schedule, tenant, &settled);
        if (ledger_account(&verdict->planned, tenant, home)->outcome.loss > 0 &&
            goal_is_hopeless(verdict, tenant, home))
            hopeless_goal_name(verdict, tenant, home, offer, plan);
    }
    for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++)
        name_trouble(verdict, pool, NO_INDEX, offer, plan);
    for (size_t i = 0; i < problem->site->component_count; i++)
        name_trouble(verdict, NO_INDEX, component_hardware(problem, i), offer, plan);
}

/* By how much of its goal a tenant uses or, with no goal, how much of its pool. */
static char *nearest_risk(const Verdict *verdict, double *nearest_share)
{
    const Account *nearest = NULL;
    size_t who = 0, where = 0;
    double most = 0;
    for (size_t tenant = 0; tenant < verdict->problem->tenant_count; tenant++) {
        for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++) {
            const Account *account = ledger_account(&verdict->planned, tenant, pool);
            const Tenant *own = &verdict->problem->tenants[tenant];
            double goal_s = own->workload->goal_s / own->tail_ratio;
            double nearness = known_or(account->peak_latency_s / goal_s, account->peak.busy);
            if (nearness <= most || !pool_hardware(verdict->schedule, pool)->judged)
                continue;
            most = nearness;
            nearest = account;
            who = tenant;
            where = pool;
        }
    }
    *nearest_share = most;
    if (!nearest)
        return NULL;
    const Workload *workload = verdict->problem->tenants[who].workload;
    return format_text(
        "%s is %.0f%% busy on %s, when %s sees %s%s.",
        bottleneck_name(verdict, nearest->peak, where), 100 * nearest->peak.busy,
        verdict_moment(verdict, nearest->peak_time).text, tenant_name(verdict, who),
        duration_phrase(nearest->peak_latency_s * verdict->problem->tenants[who].tail_ratio).text,
        isnan(workload->goal_s)
            ? ""
            : phrase(" against its %.40s goal", goal_phrase(workload).text).text);
}

double findings_explain(const Verdict *verdict, Plan *plan)
{
    double nearness = 0;
    for (size_t pool = 0; pool < schedule_pool_count(verdict->schedule); pool++)
        breaches_name(verdict, pool, plan);
    plan->broken_rules = plan->problems.count;
    if (verdict->planned.total.loss <= 0) {
        plan->nearest_risk = nearest_risk(verdict, &nearness);
    } else if (plan->real_money) {
        name_losses(verdict, NULL, plan);
    } else {
        AUTO(offer_free) Offer offer = best_offer(verdict);
        name_losses(verdict, &offer, plan);
    }
    return nearness;
}
