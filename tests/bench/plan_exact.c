/*
 * For `scripts/bench plan`: small sites, against a mixed-integer program. Their disks are tiny, so
 * that a move takes no time, as the program has it.
 */
#include "common/numbers.h"
#include "planner/linear.h"
#include "tests/bench/figures.h"
#include "tests/planner/fixture.h"

enum { SITES = 24, MOST = 8, OWNED = 2, POOLS = 3, DAYS = 3 };
#define MOVE_COST 10.0

typedef struct {
    size_t count, homes[MOST];
    double speeds[POOLS], price; /* the last pool can be bought, from the second day on */
    double iops[MOST][DAYS], worth[MOST];
    bool is_strict[MOST]; /* its goal holds up to a load of 0.8, and the others' up to 0.9 */
} Puzzle;

static Puzzle puzzle_of(unsigned seed)
{
    Random random = {seed};
    Puzzle puzzle = {.count = 6 + seed % 3, .price = round(random_between(&random, 50, 600))};
    for (size_t pool = 0; pool < POOLS; pool++)
        puzzle.speeds[pool] = round(random_between(&random, 9000, 16000));
    for (size_t t = 0; t < puzzle.count; t++) {
        puzzle.homes[t] = random_between(&random, 0, 1) > 0.7;
        puzzle.worth[t] = round(random_between(&random, 5, 50)) / 10000;
        puzzle.is_strict[t] = random_between(&random, 0, 1) < 0.5;
        double iops = random_between(&random, 1000, 5000);
        for (size_t day = 0; day < DAYS; day++)
            puzzle.iops[t][day] = round(iops * random_between(&random, 0.6, 1.6));
    }
    return puzzle;
}

static const char *site_text(const Puzzle *puzzle)
{
    AUTO(buffer_free) Buffer text = {0};
    buffer_format(&text, "window: %dd\nmargin: 0\nmove_cost: %g\nbudget: %g\npools:\n", DAYS,
                  MOVE_COST, puzzle->price);
    for (size_t pool = 0; pool < POOLS; pool++) {
        if (pool == OWNED)
            buffer_format(&text, "catalog:\n- {cost: %g, lead_time: 1d, ", puzzle->price);
        buffer_format(
            &text,
            "%sname: p%zu, capacity: 1TB, spec: {latency: 2ms, read_iops: %g, write_iops: 1,"
            " bandwidth: 1000GB/s}}\n",
            pool == OWNED ? "" : "- {", pool, puzzle->speeds[pool]);
    }
    buffer_add(&text, "workloads:\n");
    for (size_t t = 0; t < puzzle->count; t++)
        buffer_format(&text,
                      "- {name: w%zu, pool: p%zu, size: 1MB, slo: {latency: %dms}, min_iops: 1,"
                      " io: {size: 1B, read: 1, sequential: 0}, utility: {met: {linear: %g}},"
                      " demand: {every: 1d, iops: [%g, %g, %g]}}\n",
                      t, puzzle->homes[t], puzzle->is_strict[t] ? 10 : 20, puzzle->worth[t],
                      puzzle->iops[t][0], puzzle->iops[t][1], puzzle->iops[t][2]);
    return text_of("%s", text.data);
}

/* `small` is at most `large`, or at most that plus `spare` unless it is NO_INDEX. */
static void add_order(Linear *program, size_t small, size_t large, size_t spare)
{
    size_t row = linear_add_row(program, -INFINITY, 0);
    linear_add_term(program, row, small, 1);
    linear_add_term(program, row, large, -1);
    if (spare != NO_INDEX)
        linear_add_term(program, row, spare, -1);
}

/* `on` has each workload's variable for being on the pool that day. */
static void add_pool_day(Linear *program, const Puzzle *puzzle, size_t pool, size_t day,
                         size_t on[][POOLS])
{
    size_t is_held_low = linear_add_whole(program, 0, 1, 0), load = linear_add_row(program, 0, 0.9);
    linear_add_term(program, load, is_held_low, 0.1);
    for (size_t t = 0; t < puzzle->count; t++) {
        /* Its min_iops of 1 loads the pool whether or not it earns. */
        const double parts[] = {1, puzzle->iops[t][day] - 1};
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            size_t served = linear_add_variable(program, 0, 1, 24 * puzzle->worth[t] * parts[i]);
            linear_add_term(program, load, i ? served : on[t][pool],
                            parts[i] / puzzle->speeds[pool]);
            add_order(program, served, on[t][pool], NO_INDEX);
            if (puzzle->is_strict[t])
                add_order(program, served, is_held_low, NO_INDEX);
        }
    }
}

static double exact_cost(const Puzzle *puzzle)
{
    AUTO(linear_free) Linear program = {0};
    size_t on[DAYS + 1][MOST][POOLS], bought = linear_add_whole(&program, 0, 1, -puzzle->price);
    double most = 0;
    for (size_t t = 0; t < puzzle->count; t++)
        for (size_t pool = 0; pool < POOLS; pool++)
            on[0][t][pool] = linear_add_variable(&program, pool == puzzle->homes[t],
                                                 pool == puzzle->homes[t], 0);
    for (size_t day = 0; day < DAYS; day++) {
        for (size_t t = 0; t < puzzle->count; t++) {
            size_t once = linear_add_row(&program, 1, 1),
                   moved = linear_add_variable(&program, 0, 1, -MOVE_COST);
            for (size_t pool = 0; pool < POOLS; pool++) {
                on[day + 1][t][pool] = linear_add_whole(&program, 0, pool < OWNED || day > 0, 0);
                linear_add_term(&program, once, on[day + 1][t][pool], 1);
                add_order(&program, on[day + 1][t][pool], on[day][t][pool], moved);
            }
            add_order(&program, on[day + 1][t][OWNED], bought, NO_INDEX);
            most += 24 * puzzle->worth[t] * puzzle->iops[t][day];
        }
        for (size_t pool = 0; pool < POOLS; pool++)
            add_pool_day(&program, puzzle, pool, day, on[day + 1]);
    }
    cr_assert(linear_maximise(&program));
    return most - program.best_possible;
}

Test(plan_exact, small_sites, .timeout = 1800)
{
    double gaps[SITES], smart_gaps[SITES], exact_s = 0, search_s = 0;
    for (unsigned seed = 0; seed < SITES; seed++) {
        Puzzle puzzle = puzzle_of(seed + 1);
        double began = monotonic_seconds(), least = exact_cost(&puzzle),
               solved = monotonic_seconds();
        AUTO(plan_free) Plan plan = plan_with_history(site_text(&puzzle), NULL);
        exact_s += solved - began;
        search_s += monotonic_seconds() - solved;
        AUTO(plan_free) Plan smart = smart_plan_of(site_text(&puzzle));
        gaps[seed] = cost_of(&plan) / least - 1;
        smart_gaps[seed] = cost_of(&smart) / least - 1;
        cr_assert(gaps[seed] > -1e-4 && plan.lower_bound <= least * (1 + 1e-4), "seed %u", seed);
    }
    record("exact", json_pack("{s:i, s:f, s:f, s:f, s:f, s:f}", "sites", SITES, "mean_gap",
                              mean(gaps, SITES), "worst_gap", quantile(gaps, SITES, 1),
                              "smart_mean_gap", mean(smart_gaps, SITES), "exact_seconds", exact_s,
                              "search_seconds", search_s));
}
