/* For `scripts/bench control`: Maestro and Triage, each over two hosts with a gate apiece. */
#include "tests/bench/figures.h"
#include "tests/bench/rescue.h"

#define TARGET_IOPS 400.0
#define GOAL_S 0.010
enum { BASELINE_S = 10, SETTLE_S = 15, MEASURE_S = 30 };

TestSuite(control_shares, .timeout = 900);

static const char *maestro_site(const char *controller)
{
    return text_of("control: {controller: %1$s, interval: 1s, concurrency: 48}\npools: [{name: "
                   "a}]\nworkloads:\n"
                   "- {name: gold, pool: a, priority: 4, slo: {iops: %2$g}}\n"
                   "- {name: bronze, pool: a, priority: 1, slo: {iops: %2$g}}\n",
                   controller, TARGET_IOPS);
}

static json_t *shortfalls(const RequestLog *gold, const RequestLog *bronze, Stretch stretch)
{
    double gold_iops = log_iops(gold, stretch), bronze_iops = log_iops(bronze, stretch);
    return json_pack("{s:f, s:f, s:o}", "gold_iops", gold_iops, "bronze_iops", bronze_iops,
                     "shortfall_ratio",
                     json_figure((TARGET_IOPS - bronze_iops) / (TARGET_IOPS - gold_iops)));
}

static void limit_on_both(const char *volume, double iops)
{
    for (size_t host = 0; host < MOST_HOSTS; host++)
        gate_set_limit(host, volume, iops / MOST_HOSTS);
}

static Stretch on_disk_of(const char *seek, Time settle_s, Time seconds)
{
    json_decref(disk_ask(text_of("{'seek': '%s'}", seek)));
    return stretch_after(settle_s, seconds);
}

/* Each workload leans on another gate. The hand-set limit is right for the disk as it is at first.
 */
Test(control_shares, maestro)
{
    AUTO(arena_stop)
    Arena arena =
        arena_start(maestro_site("none"), WORDS("gold", "bronze"), WORDS("gold", "bronze"));
    for (size_t host = 0; host < MOST_HOSTS; host++) {
        load_start(&arena, host, "gold", host ? "iodepth=16" : "iodepth=32");
        load_start(&arena, host, "bronze", host ? "iodepth=32" : "iodepth=16");
    }
    Stretch none = stretch_after(2, BASELINE_S);
    limit_on_both("bronze", 152);
    Stretch fixed = stretch_after(2, BASELINE_S), fixed_slow = on_disk_of("2.5ms", 2, BASELINE_S);
    limit_on_both("bronze", 0);
    site_apply(maestro_site("maestro"));
    Stretch held = on_disk_of("2ms", SETTLE_S, MEASURE_S),
            held_slow = on_disk_of("2.5ms", SETTLE_S, MEASURE_S);
    loads_stop(&arena);
    AUTO(request_log_free) RequestLog gold = {0};
    AUTO(request_log_free) RequestLog bronze = {0};
    for (size_t host = 0; host < MOST_HOSTS; host++) {
        request_log_add(&gold, load_log(host, "gold"));
        request_log_add(&bronze, load_log(host, "bronze"));
    }
    print_timeline(&gold, &bronze, (Stretch){fixed_slow.end, held_slow.end});
    record("maestro_no_control", shortfalls(&gold, &bronze, none));
    record("maestro_fixed_limit", shortfalls(&gold, &bronze, fixed));
    record("maestro_fixed_limit_slower_disk", shortfalls(&gold, &bronze, fixed_slow));
    record("maestro", shortfalls(&gold, &bronze, held));
    record("maestro_slower_disk", shortfalls(&gold, &bronze, held_slow));
}

/* Past the first band, gold and bronze share 3 to 1. The victim's band is more than it asks for. */
static const char *triage_site(const char *controller)
{
    return text_of("control: {controller: %s, interval: 1s}\npools: [{name: a}]\nworkloads:\n"
                   "- {name: victim, pool: a, bands: [120], slo: {latency: %gms}}\n"
                   "- {name: gold, pool: a, bands: [30, 450]}\n"
                   "- {name: bronze, pool: a, bands: [30, 150]}\n",
                   controller, 1000 * GOAL_S);
}

typedef struct {
    RequestLog victim, gold, bronze;
} Logs;

static void logs_free(Logs *logs)
{
    request_log_free(&logs->victim);
    request_log_free(&logs->gold);
    request_log_free(&logs->bronze);
}

static json_t *band_figures(const Logs *logs, Stretch stretch)
{
    double gold = log_iops(&logs->gold, stretch), bronze = log_iops(&logs->bronze, stretch);
    double second_band = gold + bronze - 60;
    json_t *figures = victim_figures(&logs->victim, stretch, GOAL_S);
    json_put_figure(figures, "gold_iops", gold);
    json_put_figure(figures, "bronze_iops", bronze);
    json_put_figure(figures, "share_error",
                    fmax(fabs(gold / (30 + 0.75 * second_band) - 1),
                         fabs(bronze / (30 + 0.25 * second_band) - 1)));
    return figures;
}

static Arena triage_arena(const char *controller)
{
    Arena arena = arena_start(triage_site(controller), WORDS("victim", "bronze"), WORDS("gold"));
    load_start(&arena, 0, "victim", LIGHT_LOAD);
    load_start(&arena, 0, "bronze", "iodepth=16");
    load_start(&arena, 1, "gold", "iodepth=16");
    return arena;
}

static Logs stop_and_read(Arena *arena)
{
    Logs logs = {0};
    loads_stop(arena);
    request_log_add(&logs.victim, load_log(0, "victim"));
    request_log_add(&logs.bronze, load_log(0, "bronze"));
    request_log_add(&logs.gold, load_log(1, "gold"));
    return logs;
}

Test(control_shares, triage_baselines)
{
    AUTO(arena_stop) Arena arena = triage_arena("none");
    Stretch none = stretch_after(2, BASELINE_S);
    gate_set_limit(1, "gold", 270);
    gate_set_limit(0, "bronze", 110);
    Stretch fixed = stretch_after(2, BASELINE_S), fixed_slow = on_disk_of("3ms", 2, BASELINE_S);
    AUTO(logs_free) Logs logs = stop_and_read(&arena);
    record("triage_no_control", band_figures(&logs, none));
    record("triage_fixed_limit", band_figures(&logs, fixed));
    record("triage_fixed_limit_slower_disk", band_figures(&logs, fixed_slow));
}

/* The disk slows down once the server is dead, so limits that merely stayed would not do. */
static void measure_triage(const char *controller, const char *name)
{
    AUTO(arena_stop) Arena arena = triage_arena(controller);
    Stretch served = stretch_after(SETTLE_S, MEASURE_S);
    server_kill(&arena.server);
    Stretch alone = on_disk_of("3ms", SETTLE_S, MEASURE_S);
    server_start_again(&arena.server);
    AUTO(logs_free) Logs logs = stop_and_read(&arena);
    print_timeline(&logs.victim, &logs.gold, (Stretch){served.start - SETTLE_S, alone.end});
    record(name, band_figures(&logs, served));
    record(text_of("%s_server_killed_slower_disk", name), band_figures(&logs, alone));
}

Test(control_shares, triage)
{
    measure_triage("triage", "triage");
}

Test(control_shares, triage_fixed_gain)
{
    measure_triage("triage-fixed", "triage_fixed_gain");
}
