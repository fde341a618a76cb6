/* For `scripts/bench control`: Chameleon through a gate, beside no control and fixed limits. */
#include "tests/bench/figures.h"
#include "tests/bench/rescue.h"

#define GOAL_S 0.010
#define MET_ENOUGH 0.95
#define FULL_RATE 0.9 /* of what the neighbour has with no limit */
enum { SURGE_S = 70, FREED_S = 12, LIMIT_S = 10 };

TestSuite(control_chameleon, .timeout = 900);

static Arena arena_with(const char *control)
{
    return arena_start(rescue_site(control, GOAL_S), WORDS("victim", "noisy"), NULL);
}

typedef struct {
    RequestLog victim, noisy;
} Logs;

static Logs stop_and_read(Arena *arena)
{
    Logs logs = {0};
    loads_stop(arena);
    request_log_add(&logs.victim, load_log(0, "victim"));
    request_log_add(&logs.noisy, load_log(0, "noisy"));
    return logs;
}

static void logs_free(Logs *logs)
{
    request_log_free(&logs->victim);
    request_log_free(&logs->noisy);
}

static json_t *with_rates(json_t *figures, const Logs *logs, Stretch stretch)
{
    json_put_figure(figures, "noisy_iops", log_iops(&logs->noisy, stretch));
    json_put_figure(figures, "victim_iops", log_iops(&logs->victim, stretch));
    return figures;
}

/* Its samples also train the models. The last step has no limit. */
static void sweep(Arena *arena)
{
    static const double limits[] = {100, 250, 350, 380, 395, 410, 425, 440, 455, 0};
    Stretch stretches[COUNT_OF(limits)];
    load_start(arena, 0, "victim", LIGHT_LOAD);
    load_start(arena, 0, "noisy", HEAVY_LOAD);
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        gate_set_limit(0, "noisy", limits[i]);
        stretches[i] = stretch_after(1, LIMIT_S);
    }
    AUTO(logs_free) Logs logs = stop_and_read(arena);
    json_t *rows = json_array(), *best = NULL, *row = NULL;
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        row = with_rates(victim_figures(&logs.victim, stretches[i], GOAL_S), &logs, stretches[i]);
        json_put_figure(row, "limit", limits[i] > 0 ? limits[i] : NAN);
        json_array_append_new(rows, row);
        best = json_get_figure(row, "met_share") >= MET_ENOUGH ? row : best;
    }
    record("chameleon_no_control", json_incref(row));
    record("chameleon_best_fixed_limit", json_incref(best));
    record("chameleon_sweep", rows);
}

/* The neighbour arrives, stays, and then has the disk to itself. */
static json_t *episode(Arena *arena)
{
    pid_t victim = load_start(arena, 0, "victim", LIGHT_LOAD);
    wait_for_readings("victim");
    Stretch surge = {.start = stretch_after(0, 3).end}, calm;
    load_start(arena, 0, "noisy", HEAVY_LOAD);
    surge.end = stretch_after(0, SURGE_S).end;
    load_stop(arena, victim);
    Stretch freed = {surge.end, stretch_after(0, FREED_S).end};
    AUTO(logs_free) Logs logs = stop_and_read(arena);
    print_timeline(&logs.victim, &logs.noisy, (Stretch){surge.start, freed.end});
    json_t *figures = rescue_figures(&logs.victim, surge, GOAL_S, &calm);
    double full_iops = log_iops(&logs.noisy, (Stretch){freed.end - 3, freed.end});
    Time time = freed.start;
    while (time < freed.end &&
           log_iops(&logs.noisy, (Stretch){time, time + 1}) < FULL_RATE * full_iops)
        time++;
    json_put_figure(figures, "unthrottle_intervals",
                    isnan(gate_holds(0, "noisy", "iops")) ? (double)(time - freed.start) : FREED_S);
    return with_rates(figures, &logs, calm);
}

/* The other way for a surge to end: the neighbour leaves, and only the gate can tell. */
static double intervals_to_lift(Arena *arena)
{
    load_start(arena, 0, "victim", LIGHT_LOAD);
    stretch_after(0, 12);
    pid_t noisy = load_start(arena, 0, "noisy", HEAVY_LOAD);
    stretch_after(0, 10);
    cr_assert_gt(gate_holds(0, "noisy", "iops"), 0);
    double began = monotonic_seconds();
    load_stop(arena, noisy);
    WAIT_UNTIL(isnan(gate_holds(0, "noisy", "iops")));
    return monotonic_seconds() - began;
}

Test(control_chameleon, trained)
{
    AUTO(arena_stop) Arena arena = arena_with("controller: none");
    sweep(&arena);
    assert_prints(HEADROOM("model", "--json"), "\"measured\"");
    site_apply(rescue_site("controller: chameleon", GOAL_S));
    json_t *figures = episode(&arena);
    json_put_figure(figures, "lift_intervals", intervals_to_lift(&arena));
    record("chameleon_trained", figures);
}

Test(control_chameleon, cold)
{
    AUTO(arena_stop) Arena arena = arena_with("controller: chameleon");
    record("chameleon_cold", episode(&arena));
}
