/* Live control with a real server, agents, gates and clients. `scripts/bench control` times it. */
#include "common/numbers.h"
#include "tests/rig/arena.h"

TestSuite(control, .timeout = 400);

static const char *site_with(const char *control)
{
    return text_of(
        "control: {interval: 1s, %s}\nautomation: {lease: 5s}\npools: [{name: a}]\nworkloads:\n"
        "- {name: victim, pool: a, priority: 10, bands: [100], slo: {latency: 40ms}}\n"
        "- {name: noisy, pool: a, min_iops: 30, bands: [30, 400]}\n",
        control);
}

static bool why_says(const char *workload, const char *part)
{
    return strstr(output_of(HEADROOM("why", workload)), part);
}

static Arena noisy_arena(const char *control, size_t noisy_host)
{
    Arena arena = noisy_host ? arena_start(site_with(control), WORDS("victim"), WORDS("noisy"))
                             : arena_start(site_with(control), WORDS("victim", "noisy"), NULL);
    json_decref(disk_ask("{'seek': '5ms'}"));
    load_start(&arena, 0, "victim", LIGHT_LOAD);
    load_start(&arena, noisy_host, "noisy", HEAVY_LOAD);
    return arena;
}

Test(control, chameleon_watches_then_rescues_and_gives_up_with_an_alert_on_a_failed_disk)
{
    AUTO(arena_stop) Arena arena = noisy_arena("mode: watch", 0);
    WAIT_UNTIL(why_says("noisy", "only watches. It would have limited it"));
    assert_prints(HEADROOM("control"), "would limit to");
    cr_assert(isnan(gate_holds(0, "noisy", "iops")));

    site_apply(site_with("mode: act"));
    WAIT_UNTIL(why_says("noisy", "which holds it back") &&
               why_says("victim", "within its goal of 40 ms"));
    cr_assert(why_says("noisy", "victim missed its goal of 40 ms on a"));
    cr_assert(isnan(gate_holds(0, "victim", "iops")));

    json_decref(disk_ask("{'seek': '60ms'}"));
    double lowest = INFINITY;
    WAIT_UNTIL((lowest = fmin(lowest, gate_holds(0, "noisy", "iops")),
                strstr(output_of(HEADROOM("status")), "may have a failed disk")));
    WAIT_UNTIL(isnan(gate_holds(0, "noisy", "iops")));
    cr_assert_geq(lowest, 30);
    assert_contains(text_in(arena.server.log), "alert: victim misses its goal");
    json_decref(disk_ask("{'seek': '1ms'}"));
}

/* Its interval is not the agents', so they read the gates apart from their samples. */
Test(control, maestro_gives_the_higher_priority_more_of_both_gates_until_a_pause)
{
    AUTO(arena_stop)
    Arena arena = arena_start("control: {controller: maestro, interval: 2s, concurrency: "
                              "24}\npools: [{name: a}]\nworkloads:\n"
                              "- {name: gold, pool: a, priority: 4, slo: {iops: 200}}\n"
                              "- {name: bronze, pool: a, slo: {iops: 200}}\n",
                              WORDS("gold", "bronze"), WORDS("gold", "bronze"));
    json_decref(disk_ask("{'seek': '5ms'}"));
    for (size_t host = 0; host < MOST_HOSTS; host++) {
        load_start(&arena, host, "gold", "iodepth=12");
        load_start(&arena, host, "bronze", "iodepth=12");
    }
    WAIT_UNTIL(gate_holds(0, "gold", "concurrency") >
                   1.5 * gate_holds(0, "bronze", "concurrency") &&
               gate_holds(1, "gold", "concurrency") > 1.5 * gate_holds(1, "bronze", "concurrency"));
    cr_assert(why_says("bronze", "Maestro shares 24 outstanding requests"));
    assert_prints(HEADROOM("pause"), "paused");
    WAIT_UNTIL(isnan(gate_holds(0, "bronze", "concurrency")) &&
               isnan(gate_holds(1, "gold", "concurrency")));
}

/* The second host has no goal, so it limits only on the first one's word. */
Test(control, triage_goes_on_with_no_server_and_across_a_restart_until_its_agent_is_revoked)
{
    AUTO(arena_stop) Arena arena = noisy_arena("controller: triage", 1);
    WAIT_UNTIL(why_says("noisy", "so that victim keeps its latency goal"));
    server_kill(&arena.server);
    agent_stop(arena.agents[1]);
    cr_assert(isnan(gate_holds(1, "noisy", "iops")));
    /* It comes back at the address that the first host knows. */
    AUTO_JSON json_t *kept = json_read_file(scratch_path("one/triage.json"), &(Error){0});
    const json_t *peers =
        json_object_get(json_array_get(json_object_get(kept, "pools"), 0), "peers");
    const char *settings = text_in(scratch_path("two.yaml")), *any = strstr(settings, ":0\n");
    scratch_file("two.yaml",
                 text_of("%.*s%s%s", (int)(any - settings), settings,
                         strrchr(json_get_text(json_array_get(peers, 0), "address"), ':'),
                         any + 2));
    arena.agents[1] =
        START("two", (BIN_DIR "/headroom-agent"), "run", "--settings", scratch_path("two.yaml"));
    WAIT_UNTIL(gate_holds(1, "noisy", "iops") > 0);
    json_decref(disk_ask("{'seek': '10ms'}"));
    WAIT_UNTIL(gate_holds(1, "noisy", "iops") < 70);

    server_start_again(&arena.server);
    assert_prints(HEADROOM("revoke", "two"), "no longer works");
    WAIT_UNTIL(isnan(gate_holds(1, "noisy", "iops")) &&
               access(scratch_path("two/triage.json"), F_OK) != 0);
}
