#include "planner/advisor/breaches.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/obstacles.h"
#include "planner/advisor/rules.h"

static Trouble breach_of(const Verdict *verdict, Indices tenants)
{
    return (Trouble){.tenants = tenants,
                     .component = NO_INDEX,
                     .deadline = verdict->problem->window.end,
                     .is_breach = true};
}

/* Those that take space on the pool in the end: only the pinned, if they alone overfill it. */
static Indices space_takers(const Verdict *verdict, size_t pool, double *pinned_bytes)
{
    const Problem *problem = verdict->problem;
    Indices all = {0}, pinned = {0};
    *pinned_bytes = 0;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        Time settled;
        if (problem->tenants[t].bytes <= 0 || tenant_home(verdict->schedule, t, &settled) != pool)
            continue;
        PUSH(all.items, all.count, t);
        if (!problem->tenants[t].movable) {
            PUSH(pinned.items, pinned.count, t);
            *pinned_bytes += problem->tenants[t].bytes;
        }
    }
    bool overfill = *pinned_bytes > pool_hardware(verdict->schedule, pool)->capacity_bytes;
    free(overfill ? all.items : pinned.items);
    return overfill ? pinned : all;
}

static void name_excess(const Verdict *verdict, size_t pool, double excess_bytes, Plan *plan)
{
    double pinned_bytes, capacity = pool_hardware(verdict->schedule, pool)->capacity_bytes;
    Trouble trouble = breach_of(verdict, space_takers(verdict, pool, &pinned_bytes));
    AUTO(buffer_free) Buffer text = {0};
    Time full = rules_first_overflow(verdict->schedule, pool);
    if (full > verdict->problem->window.start)
        buffer_format(&text, "%s will be full on %s, and lack %s by the end of the window.",
                      pool_name(verdict, pool), verdict_moment(verdict, full).text,
                      size_phrase(excess_bytes).text);
    else
        buffer_format(&text, "%s holds %s more than its capacity.", pool_name(verdict, pool),
                      size_phrase(excess_bytes).text);
    obstacles_add(&text, verdict, &trouble);
    if (pinned_bytes > capacity)
        buffer_format(&text,
                      " What is pinned takes %s of its %s, so no move or purchase can mend it.",
                      size_phrase(pinned_bytes).text, size_phrase(capacity).text);
    sentences_add(&plan->problems, "%s", text.data);
    free(trouble.tenants.items);
}

Phrase deadline_phrase(const Verdict *verdict, size_t pool)
{
    Time date = pool_hardware(verdict->schedule, pool)->retire_by;
    return date <= verdict->problem->window.start
               ? phrase("at once")
               : phrase("by %.40s", verdict_moment(verdict, date).text);
}

static void name_misplaced(const Verdict *verdict, size_t tenant, size_t pool, Plan *plan)
{
    const char *name = tenant_name(verdict, tenant), *home = pool_name(verdict, pool);
    Purpose why = rules_eviction(verdict->problem, tenant, pool_hardware(verdict->schedule, pool));
    size_t other = rules_parted_from(verdict->schedule, tenant);
    AUTO(buffer_free) Buffer text = {0};
    if (why == FOR_RETIREMENT)
        buffer_format(&text, "%s must be empty %s, and %s stays on it.", home,
                      deadline_phrase(verdict, pool).text, name);
    else if (why == FOR_TIER)
        buffer_format(&text, "%s stays on %s, which is not of a tier that it allows.", name, home);
    else if (other != NO_INDEX &&
             verdict->problem->tenants[tenant].workload->together.items[0] == tenant)
        buffer_format(&text, "%s and %s must be together, and stay on different pools.", name,
                      tenant_name(verdict, other));
    else
        return;
    Trouble trouble =
        breach_of(verdict, (Indices){(size_t[]){tenant, other}, why == FOR_GAIN ? 2 : 1});
    obstacles_add(&text, verdict, &trouble);
    sentences_add(&plan->problems, "%s", text.data);
}

/* The moves mend it in the end, but not in time. */
static void name_lateness(const Verdict *verdict, size_t pool, Plan *plan)
{
    Time start = verdict->problem->window.start, emptied = rules_emptied(verdict->schedule, pool);
    Time date = pool_hardware(verdict->schedule, pool)->retire_by;
    Time full = rules_first_overflow(verdict->schedule, pool);

    if (date != END_OF_TIME && emptied > (date > start ? date : start + HOUR) &&
        emptied != END_OF_TIME)
        sentences_add(&plan->problems, "%s must be empty %s, and its last move ends on %s.",
                      pool_name(verdict, pool), deadline_phrase(verdict, pool).text,
                      verdict_moment(verdict, emptied).text);
    if (full > start && full != END_OF_TIME)
        sentences_add(&plan->problems,
                      "%s will be full on %s, before the moves that relieve it end.",
                      pool_name(verdict, pool), verdict_moment(verdict, full).text);
}

void breaches_name(const Verdict *verdict, size_t pool, Plan *plan)
{
    Breach breach = rules_breach(verdict->schedule, pool);
    AUTO(stays_free) Stays stays = pool_stays(verdict->schedule, pool);
    if (breach.excess_bytes > 0)
        name_excess(verdict, pool, breach.excess_bytes, plan);
    else
        name_lateness(verdict, pool, plan);
    for (size_t i = 0; breach.misplaced && i < stays.count; i++)
        if (stays.items[i].leaves == END_OF_TIME)
            name_misplaced(verdict, stays.items[i].tenant, pool, plan);
    if (breach.together[0] == NO_INDEX)
        return;
    AUTO(buffer_free) Buffer text = {0};
    buffer_format(&text, "%s and %s must be apart, and stay together on %s.",
                  tenant_name(verdict, breach.together[0]),
                  tenant_name(verdict, breach.together[1]), pool_name(verdict, pool));
    Trouble trouble = breach_of(verdict, (Indices){breach.together, 2});
    obstacles_add(&text, verdict, &trouble);
    sentences_add(&plan->problems, "%s", text.data);
}

/* The idle latency of the components on both paths. Each is described in `parts`, unless NULL. */
static double path_latency(const Problem *problem, const Indices *own, const Indices *pools,
                           Buffer *parts)
{
    size_t path[2 * LONGEST_PATH], length = path_join(own, pools, path);
    double latency_s = 0;
    for (size_t i = 0; i < length; i++) {
        const Hardware *component = &problem->hardware[component_hardware(problem, path[i])];
        latency_s += component->curve.idle_s;
        if (parts && component->judged)
            buffer_format(parts, ", %s %s", component->name,
                          duration_phrase(component->curve.idle_s).text);
    }
    return latency_s;
}

static double idle_latency(const Verdict *verdict, size_t tenant, size_t pool, Buffer *parts)
{
    const Hardware *hardware = pool_hardware(verdict->schedule, pool);
    const Indices *own = &verdict->problem->tenants[tenant].workload->path;
    return hardware->curve.idle_s + path_latency(verdict->problem, own, hardware->path, parts);
}

bool goal_is_hopeless(const Verdict *verdict, size_t tenant, size_t pool)
{
    return idle_latency(verdict, tenant, pool, NULL) >=
           verdict->problem->tenants[tenant].tiers.items[0].latency_s;
}

static void add_remedy(Buffer *text, const Verdict *verdict, size_t index, const Offer *offer)
{
    const Problem *problem = verdict->problem;
    const Tenant *tenant = &problem->tenants[index];
    if (path_latency(problem, &tenant->workload->path, NULL, NULL) >=
        tenant->tiers.items[0].latency_s) {
        buffer_add(text,
                   " Its own path is too slow for any pool: loosen the goal, or change the path.");
        return;
    }
    buffer_add(text, " Loosen the goal, or give it a faster place.");
    obstacles_add(text, verdict,
                  &(Trouble){{&index, 1}, NO_INDEX, problem->window.end, false, offer});
}

void hopeless_goal_name(const Verdict *verdict, size_t tenant, size_t pool, const Offer *offer,
                        Plan *plan)
{
    const Workload *workload = verdict->problem->tenants[tenant].workload;
    AUTO(buffer_free) Buffer parts = {0};
    AUTO(buffer_free) Buffer text = {0};
    double idle_s = idle_latency(verdict, tenant, pool, &parts);
    buffer_format(&text, "%s cannot meet its %s goal on %s, %s %s even when idle", workload->name,
                  goal_phrase(workload).text, pool_name(verdict, pool),
                  parts.length ? "where its whole path takes" : "which takes",
                  duration_phrase(idle_s).text);
    if (parts.length)
        buffer_format(&text, " (%s %s%s)", pool_name(verdict, pool),
                      duration_phrase(pool_hardware(verdict->schedule, pool)->curve.idle_s).text,
                      parts.data);
    double tail_ratio = verdict->problem->tenants[tenant].tail_ratio;
    if (!isnan(workload->goal_percentile))
        buffer_format(&text, ", or %s at p%g", duration_phrase(idle_s * tail_ratio).text,
                      workload->goal_percentile);
    buffer_add(&text, idle_s * tail_ratio < workload->goal_s ? ", inside the margin." : ".");
    add_remedy(&text, verdict, tenant, offer);
    sentences_add(&plan->problems, "%s", text.data);
}
