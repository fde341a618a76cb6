/* For `scripts/bench plan`: tests 2 and 3 of the SMART paper's section 4.4, in the simulator. */
#include "common/numbers.h"
#include "tests/bench/figures.h"
#include "tests/planner/control/trial.h"

enum { SITES = 10, WORKLOADS = 30, POOLS = 3, DAYS = 10 };
#define DAYS_IN_ONE 3.0 /* demand grows as it would over a month */

TestSuite(plan_sensitivity, .timeout = 1800);

/* Gives its load on the last day, in IOPS. */
static double add_workload(Buffer *text, Random *random, int index)
{
    double usual = random_between(random, 0, 1) < 0.15 ? 600 : 100,
           kind = random_between(random, 0, 1);
    double iops = fmax(usual * (1 + random_normal(random) / 3), usual / 10);
    double slope = DAYS_IN_ONE * (kind < 0.3   ? random_between(random, 0, 0.2)
                                  : kind < 0.6 ? random_between(random, -0.1, 0)
                                               : 0);
    size_t pool = random_between(random, 0, 1) < 0.6 ? 0 : 1 + random_below(random, POOLS - 1);
    int goal_ms = (int[]){10, 20, 50}[random_below(random, 3)];
    buffer_format(
        text,
        "- {name: w%1$d, pool: p%2$zu, size: %3$.0fGiB, slo: {latency: %4$dms}, min_iops: 10, "
        "priority: %6$g,"
        " io: {size: 16KiB}, utility: {met: {linear: %6$g}}, demand: {every: 1d, iops: [%5$.0f",
        index, pool, usual / 3, goal_ms, iops, round(random_between(random, 5, 50)) / 100);
    for (int day = 1; day < DAYS; day++)
        buffer_format(text, ", %.0f", fmax(iops * (1 + slope * day), 0));
    buffer_add(text, "]}}\n");
    return fmax(iops * (1 + slope * (DAYS - 1)), 0);
}

static const char *site_text(unsigned seed)
{
    AUTO(buffer_free) Buffer text = {0};
    Random random = {seed};
    double load = 0;
    buffer_format(
        &text, "window: %dd\nbudget: 20000\nmove_cost: 10\ncontrol: {interval: 60s}\nworkloads:\n",
        DAYS);
    for (int i = 0; i < WORKLOADS; i++)
        load += add_workload(&text, &random, i);
    double speed = round(load / POOLS / random_between(&random, 0.5, 1));
    for (int i = 0; i < POOLS + 2; i++) {
        double times = i > POOLS ? 2 : 1;
        buffer_add(&text, i == 0 ? "pools:\n" : i == POOLS ? "catalog:\n" : "");
        buffer_format(&text,
                      "- {name: p%1$d, capacity: 8TiB, spec: {latency: 2ms, read_iops: %2$g, "
                      "write_iops: %2$g,"
                      " bandwidth: %3$gMiB/s}",
                      i, 1.15 * times * speed, round(times * speed / 8));
        if (i >= POOLS)
            buffer_format(&text, ", cost: %.0f, upkeep: 100, lead_time: 2d",
                          5000 * pow(times, 0.8));
        buffer_add(&text, "}\n");
    }
    return text_of("%s", text.data);
}

typedef struct {
    double loss, spend;
} Bill;

static Bill bill_under(const char *policy, unsigned seed, Conditions conditions)
{
    conditions.seed = seed;
    conditions.noise = 0.02;
    AUTO_TRIAL trial = trial_begin(site_text(seed), policy, conditions);
    cr_assert(simulation_run(&trial->simulation, NULL, &(Error){0}));
    return (Bill){simulation_total(&trial->simulation).outcome.loss, trial->simulation.spend};
}

/* Each is of the sums over all sites, since one that loses nothing has no ratio of its own. */
static json_t *figures_under(double error, Conditions conditions)
{
    double idle = 0, loss = 0, spend = 0;
    for (unsigned seed = 1; seed <= SITES; seed++) {
        Bill bill = bill_under("plan+control+unexpected", seed, conditions);
        idle += bill_under("none", seed, conditions).loss;
        loss += bill.loss;
        spend += bill.spend;
    }
    return json_pack("{s:f, s:f, s:f}", "error", error, "loss_removed", 1 - loss / idle,
                     "cost_over_nothing", (loss + spend) / idle);
}

Test(plan_sensitivity, model_error)
{
    record("latency_error", json_pack("[o, o]", figures_under(0, (Conditions){0}),
                                      figures_under(1, (Conditions){.latency_error = 1})));
    record("speed_error", figures_under(0.3, (Conditions){.model_error = 0.3}));
}

Test(plan_sensitivity, forecast_error)
{
    static const double errors[] = {0.5, 1, 3};
    json_t *rows = json_array();
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        json_array_append_new(rows,
                              figures_under(errors[i], (Conditions){.forecast_error = errors[i]}));
    record("forecast_error", rows);
}
