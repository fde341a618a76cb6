#include "planner/advisor/reasons.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/breaches.h"
#include "planner/advisor/review.h"
#include "planner/advisor/rules.h"

typedef struct {
    size_t tenant, pool; /* `tenant` is NO_INDEX if nobody gains */
    double gain;         /* of that tenant */
    double group_gain;
    Bottleneck bottleneck; /* of that tenant, before */
} Beneficiary;

/* Who gains most on the pool's group from `before` to `after`, which may be NULL for no loss. */
static Beneficiary find_beneficiary(const Verdict *verdict, size_t pool, const Ledger *before,
                                    const Ledger *after)
{
    const Schedule *schedule = verdict->schedule;
    Beneficiary best = {.tenant = NO_INDEX, .pool = pool, .bottleneck.component = NO_INDEX};
    for (size_t p = 0; p < schedule_pool_count(schedule); p++) {
        if (pool_group(schedule, p) != pool_group(schedule, pool))
            continue;
        for (size_t t = 0; t < verdict->problem->tenant_count; t++) {
            double gain = ledger_account(before, t, p)->outcome.loss -
                          (after ? ledger_account(after, t, p)->outcome.loss : 0);
            best.group_gain += gain;
            if (gain > best.gain)
                best = (Beneficiary){t, p, gain, best.group_gain,
                                     ledger_account(before, t, p)->bottleneck};
        }
    }
    return best;
}

static const char *culprit_name(const Verdict *verdict, Beneficiary victim)
{
    return bottleneck_name(verdict, victim.bottleneck, victim.pool);
}

static void add_harm(Buffer *text, const Verdict *verdict, Beneficiary victim)
{
    const char *culprit = culprit_name(verdict, victim),
               *name = tenant_name(verdict, victim.tenant);
    const Workload *workload = verdict->problem->tenants[victim.tenant].workload;
    if (isnan(workload->goal_s))
        buffer_format(text, "%s would not keep up with %s", culprit, name);
    else if (victim.bottleneck.component == NO_INDEX)
        buffer_format(text, "%s would miss its %s goal on %s", name, goal_phrase(workload).text,
                      culprit);
    else
        buffer_format(text, "%s would be too busy for the %s goal of %s", culprit,
                      goal_phrase(workload).text, name);
}

/* What doing nothing would bring on the pool. */
static void add_trouble(Buffer *text, const Verdict *verdict, size_t pool)
{
    Beneficiary victim = find_beneficiary(verdict, pool, &verdict->idle, NULL);
    if (victim.tenant == NO_INDEX) {
        buffer_format(text, "%s would be crowded after the other moves", pool_name(verdict, pool));
        return;
    }
    Time foreseen = ledger_account(&verdict->idle, victim.tenant, victim.pool)->foreseen;
    if (foreseen == NO_TIME) {
        buffer_format(text, "bursts like those in history would crowd %s",
                      culprit_name(verdict, victim));
        return;
    }
    add_harm(text, verdict, victim);
    buffer_format(text, " from %s", verdict_moment(verdict, foreseen).text);
}

static Reason reason_of(char *text, double saves)
{
    return (Reason){text, saves, NAN};
}

Reason throttle_reason(const Verdict *verdict, size_t tenant, size_t pool)
{
    Beneficiary best = find_beneficiary(verdict, pool, &verdict->unthrottled, &verdict->planned);
    const Account *own = ledger_account(&verdict->planned, tenant, pool);
    if (best.tenant == NO_INDEX || best.group_gain <= 0)
        return reason_of(format_text("%s is forecast to be too busy for its goals",
                                     bottleneck_name(verdict, own->bottleneck, pool)),
                         best.group_gain);
    Buffer text = {0};
    add_harm(&text, verdict, best);
    buffer_format(&text, "; this costs %s %s, and all throttles there together save %s net",
                  tenant_name(verdict, tenant), number_phrase(own->outcome.loss).text,
                  number_phrase(best.group_gain).text);
    return reason_of(buffer_take(&text), best.group_gain);
}

static char *repair_reason(const Verdict *verdict, const Move *move)
{
    const Problem *problem = verdict->problem;
    const char *pool = pool_name(verdict, move->from);
    const Workload *workload = problem->tenants[move->tenant].workload;
    const Indices *apart = &workload->apart_from, *group = &workload->together;
    if (move->purpose == FOR_COMPANY)
        return format_text("%s must be together with %s", workload->name,
                           tenant_name(verdict, group->items[group->items[0] == move->tenant]));
    if (move->purpose == FOR_TIER)
        return format_text("%s is not of a tier that %s allows", pool, workload->name);
    if (move->purpose == FOR_RETIREMENT)
        return format_text("%s must be empty %s", pool, deadline_phrase(verdict, move->from).text);
    for (size_t i = 0; move->purpose == FOR_SEPARATION && i < apart->count; i++)
        if (problem->tenants[apart->items[i]].workload->pool == move->from)
            return format_text("%s and %s must be apart, and both are on %s",
                               tenant_name(verdict, move->tenant),
                               tenant_name(verdict, apart->items[i]), pool);
    const Schedule idle = {.problem = problem};
    Time full = rules_first_overflow(&idle, move->from);
    if (full > problem->window.start && full != END_OF_TIME)
        return format_text("%s would be full on %s", pool, verdict_moment(verdict, full).text);
    Breach breach = rules_breach(&idle, move->from);
    return format_text("%s holds %s more than its capacity", pool,
                       size_phrase(breach.excess_bytes).text);
}

/* The same copy at the same time, to the best other pool that the rules allow. */
static void add_next_best(Buffer *text, const Verdict *verdict, size_t index, double saving)
{
    const Schedule *schedule = verdict->schedule;
    const Move *move = &schedule->moves[index];
    Time settled;
    tenant_home(schedule, move->tenant, &settled);
    if (settled != move->copy.end || !tenant_moves_alone(&verdict->problem->tenants[move->tenant]))
        return;
    AUTO(schedule_free) Schedule other = schedule_copy(schedule);
    size_t best = NO_INDEX;
    double most = 0;
    for (size_t pool = 0; pool < schedule_pool_count(schedule); pool++) {
        other.moves[index].to = pool;
        if (pool == move->to || !pool_hardware(schedule, pool)->judged ||
            !rules_allow_move(&other, index))
            continue;
        double its_saving = saving - added_loss(verdict->search, schedule, &other, move->tenant);
        if (its_saving > most) {
            most = its_saving;
            best = pool;
        }
    }
    if (best != NO_INDEX && most <= saving * (1 + 1e-9) &&
        (other.moves[index].to = best, rules_allow_schedule(&other)))
        buffer_format(text, "; the next best, %s, saves %s", pool_name(verdict, best),
                      number_phrase(most).text);
}

Reason move_reason(const Verdict *verdict, size_t index)
{
    const Move *move = &verdict->schedule->moves[index];
    if (move->purpose != FOR_GAIN)
        return reason_of(repair_reason(verdict, move), NAN);
    AUTO(schedule_free) Schedule without = schedule_copy(verdict->schedule);
    schedule_drop_move(&without, index);
    double saving = added_loss(verdict->search, verdict->schedule, &without, move->tenant);
    if (saving <= verdict->problem->site->move_cost &&
        verdict->problem->tenants[move->tenant].workload->together.count)
        return reason_of(format_text("%s moves with its group", tenant_name(verdict, move->tenant)),
                         saving);
    if (saving <= verdict->problem->site->move_cost)
        return reason_of(
            format_text("makes way on %s for a later move", pool_name(verdict, move->from)),
            saving);
    Buffer text = {0};
    add_trouble(&text, verdict, move->from);
    buffer_format(&text, "; saves %s", number_phrase(saving).text);
    add_next_best(&text, verdict, index, saving);
    return reason_of(buffer_take(&text), saving);
}

static Ledger ledger_without(const Verdict *verdict, size_t purchase)
{
    AUTO(schedule_free)
    Schedule without = schedule_without_purchase(verdict->search, verdict->schedule, purchase);
    Search *search = verdict->search;
    const Schedule *best =
        search->unbought.problem &&
                schedule_cost(search, &search->unbought, verdict->problem->window) <
                    schedule_cost(search, &without, verdict->problem->window)
            ? &search->unbought
            : &without;
    AUTO(throttles_free) Throttles throttles = throttle_tool(search, best);
    return ledger_of(best, &throttles);
}

static const Move *first_move_to(const Schedule *schedule, size_t pool)
{
    for (size_t i = 0; i < schedule->move_count; i++)
        if (schedule->moves[i].to == pool)
            return &schedule->moves[i];
    return NULL;
}

static const char *outgrown_name(const Verdict *verdict, size_t pool)
{
    return culprit_name(verdict, find_beneficiary(verdict, pool, &verdict->idle, NULL));
}

Reason purchase_reason(const Verdict *verdict, size_t index, bool real_money)
{
    const Site *site = verdict->problem->site;
    const Purchase *purchase = &verdict->schedule->purchases[index];
    const Move *first = first_move_to(verdict->schedule, site->pool_count + index);
    Buffer text = {0};
    if (first && purchase->purpose != FOR_GAIN) {
        AUTO_FREE char *breach = repair_reason(verdict, first);
        return reason_of(format_text("%s; no other pool can take %s", breach,
                                     tenant_name(verdict, first->tenant)),
                         NAN);
    }
    AUTO(ledger_free) Ledger without = ledger_without(verdict, index);
    double hours = without.hours_broken - verdict->planned.hours_broken;
    double saves = without.total.loss - verdict->planned.total.loss;
    double break_even = hours > 0 ? purchase_spend(verdict->problem, purchase) / hours : NAN;
    const char *culprit = first ? outgrown_name(verdict, first->from) : "the site";
    buffer_format(&text, "%s runs out of speed; saves %s more than moves and throttles alone",
                  culprit, number_phrase(saves).text);
    if (!real_money && hours > 0)
        buffer_format(&text, "; it pays if an hour of a missed goal costs you over %s",
                      number_phrase(break_even).text);
    else if (!real_money)
        buffer_add(&text, "; it spares no hour of a missed goal, and only serves more load");
    return (Reason){buffer_take(&text), saves, break_even};
}
