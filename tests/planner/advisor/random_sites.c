#include <sched.h>

#include "planner/advisor/bound.h"
#include "tests/planner/advisor/audit.h"

enum { SITES = 40, POOLS = 3, WORKLOADS = 9 };

static void add_hardware(Buffer *text, Random *random, double gib)
{
    double iops = round(random_between(random, 800, 3000));
    buffer_format(text,
                  "capacity: %.0fGiB, spec: {latency: %.1fms, read_iops: %.0f, write_iops: %.0f,"
                  " bandwidth: %.0fMiB/s}}\n",
                  gib, random_between(random, 1, 6), iops, iops / 2, iops / 12);
}

/* Every rule of placement, in such a way that the site keeps them all at the start. */
static void add_rules(Buffer *text, Random *random, int index)
{
    if (random_between(random, 0, 1) < 0.4)
        buffer_format(text, " growth: %.0fGiB/d,", random_between(random, 0, 25));
    if (random_between(random, 0, 1) < 0.2)
        buffer_format(text, " tiers: [t%d],", index % POOLS % 2);
    if (index >= POOLS && random_between(random, 0, 1) < 0.15)
        buffer_format(text, " together_with: [w%d],", index - POOLS);
}

/* Gives its size. Neighbours in the list are on different pools, so they may be kept apart. */
static double add_workload(Buffer *text, Random *random, int index, bool has_rules)
{
    double gib = round(random_between(random, 20, 500)), met = random_between(random, 0.01, 0.1);
    buffer_format(
        text,
        "- {name: w%d, pool: p%d, size: %.0fGiB, slo: {latency: %.0fms}, min_iops: %.0f,"
        " pinned: %s, io: {size: 16KiB, read: %.2f, sequential: %.2f},"
        " utility: {met: {linear: %g}, missed: {linear: %g}},",
        index, index % POOLS, gib, random_between(random, 5, 30), random_between(random, 1, 90),
        random_between(random, 0, 1) < 0.2 ? "true" : "false", random_between(random, 0, 1),
        random_between(random, 0, 0.7), met, met * fmax(random_between(random, -1, 0.6), 0));
    if (index && random_between(random, 0, 1) < 0.3)
        buffer_format(text, " apart_from: [w%d],", index - 1);
    if (has_rules)
        add_rules(text, random, index);
    double peak = random_between(random, 100, index % POOLS ? 500 : 1500);
    buffer_format(text, " demand: {every: %dh, iops: [0", 3 + index % 4);
    for (int i = 0; i < 4; i++)
        buffer_format(text, ", %.0f", random_between(random, 0, peak));
    buffer_add(text, "]}}\n");
    return gib;
}

static char *random_site(unsigned seed)
{
    Random random = {seed};
    Buffer text = {0};
    double used_gib[POOLS] = {0};
    buffer_format(&text, "window: 5d\nbudget: %u\nmove_cost: %u\nmargin: 0.%u\nrisk: 0.%u\n",
                  seed % 3 * 150, seed % 4 * 3, seed % 2, seed % 5 / 3);
    bool has_rules = seed > SITES / 2;
    if (has_rules && seed % 2)
        buffer_add(&text, "automation: {change_windows: [{from: '21:30', to: '04:00'}]}\n");
    else if (seed % 3 == 0)
        buffer_format(&text, "automation: {max_moves: %u}\n", 1 + seed % 4 / 3);
    buffer_add(&text, "workloads:\n");
    for (int i = 0; i < WORKLOADS; i++)
        used_gib[i % POOLS] += add_workload(&text, &random, i, has_rules);
    buffer_add(&text, "pools:\n");
    for (int i = 0; i < POOLS; i++) {
        buffer_format(&text, "- {name: p%d, tier: t%d, ", i, i % 2);
        add_hardware(&text, &random,
                     used_gib[i] + (has_rules ? 375 : 0) + random_between(&random, 1, 600));
    }
    buffer_add(&text, "catalog:\n");
    for (int i = 0; i < 2; i++) {
        buffer_format(&text,
                      "- {name: c%1$d, tier: t%1$d, cost: %2$d, upkeep: 60, lead_time: %3$dh, ", i,
                      50 + 80 * i, 31 - 20 * i);
        add_hardware(&text, &random, 700);
    }
    return buffer_take(&text);
}

Test(random_sites, every_plan_keeps_the_rules_and_costs_what_it_says, .timeout = 300)
{
    size_t seen[3] = {0};
    for (unsigned seed = 1; seed <= SITES; seed++) {
        AUTO_FREE char *text = random_site(seed);
        AUTO(site_free) Site site = site_of(text);
        AUTO(plan_free)
        Plan plan = plan_as_asked(text, NULL, (PlanRequest){.effort = 0.1, .seed = seed});
        AUTO(plan_free) Plan smart = smart_plan_of(text);
        audit_plan(&site, &plan, phrase("seed %u", seed).text);
        audit_plan(&site, &smart, phrase("seed %u, by SMART", seed).text);
        cr_assert(site.advisor.risk > 0 || cost_of(&plan) <= cost_of(&smart) * (1 + 1e-4),
                  "seed %u", seed);
        cr_assert_geq(plan.value_at_risk, cost_of(&plan));
        AUTO(models_free) Models models = models_of(&site, &(SampleSet){0});
        AUTO(problem_free) Problem problem = {0};
        cr_assert(problem_build(&site, &(SampleSet){0}, &models,
                                &(PlanRequest){.now = MONDAY, .budget = NAN}, NULL, &problem,
                                &(Error){0}));
        cr_assert_leq(bound_of(&problem), cost_of(&plan) * (1 + 1e-6), "seed %u", seed);
        for (ActionKind kind = 0; kind < COUNT_OF(seen); kind++)
            seen[kind] += count_actions(&plan, kind) > 0;
    }
    for (size_t kind = 0; kind < COUNT_OF(seen); kind++)
        cr_assert_geq(seen[kind], SITES / 5, "too few sites tried action %zu", kind);
}

Test(random_sites, the_same_input_gives_the_same_plan_on_any_number_of_cores)
{
    AUTO_FREE char *text = random_site(2);
    AUTO(plan_free) Plan first = plan_with_history(text, NULL);
    cpu_set_t one_core;
    CPU_ZERO(&one_core);
    CPU_SET((size_t)sched_getcpu(), &one_core);
    cr_assert_eq(sched_setaffinity(0, sizeof one_core, &one_core), 0);
    AUTO(plan_free) Plan second = plan_with_history(text, NULL);
    AUTO_JSON json_t *one = plan_to_json(&first);
    AUTO_JSON json_t *other = plan_to_json(&second);
    cr_assert(first.action_count && json_equal(one, other));
}

static bool stop_at_zero(void *calls_left, const char *stage, double share)
{
    cr_assert(*stage && share >= 0 && share <= 1);
    return --*(long *)calls_left > 0;
}

Test(random_sites, planning_can_be_cancelled_at_any_point)
{
    AUTO_FREE char *text = random_site(2);
    AUTO(site_free) Site site = site_of(text);
    SampleSet none = {0};
    AUTO(models_free) Models models = models_of(&site, &none);
    for (long calls = 1;; calls += 1 + calls / 4) {
        long left = calls;
        Error error;
        AUTO(plan_free) Plan plan = {0};
        bool done = advise(&site, &none, &models,
                           &(PlanRequest){.now = MONDAY, .budget = NAN, .effort = 0.02},
                           &(Progress){.report = stop_at_zero, .context = &left}, &plan, &error);
        cr_assert_eq(done, left > 0);
        if (done)
            break;
        cr_assert(error.kind == ERROR_CANCELLED && !plan.action_count && left == 0);
    }
}
