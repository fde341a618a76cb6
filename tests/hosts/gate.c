/* A real gate, managed by a real agent and server, with real clients. */
#include "tests/support/gate.h"
#include "tests/rig/guest.h"

TestSuite(gate, .timeout = 400);

#define GATE(...) HEADROOM_AGENT("gate", scratch_path("gate.yaml"), __VA_ARGS__)
#define FOR_LONG "time_based\nruntime=400\n"

typedef struct {
    Server server;
    pid_t gate, agent;
} Rig;

static pid_t serve_noisy(const char *more)
{
    volume_make("a", "noisy", 32);
    scratch_folder("b");
    return gate_serve(text_of("pools: [{name: a, directory: a}, {name: b, directory: b}]\n"
                              "volumes: [{name: noisy, pool: a, %s}]",
                              more));
}

static const char *settings_for(const char *state_dir)
{
    return text_of("pools: [{name: a, gate: %1$s/control}, {name: b, gate: %1$s/control}]\n"
                   "workloads: [{name: noisy, allow: [throttle, migrate], gate: {socket: "
                   "%1$s/control, volume: noisy}}]\n",
                   state_dir);
}

/* If the site needs a plan, plan 1 is proposed. */
static Rig rig_start(const char *site, bool plans, const char *more_of_noisy)
{
    Rig rig = {.server = server_start("data", NULL), .gate = serve_noisy(more_of_noisy)};
    site_apply(site);
    if (plans)
        plan_make();
    agent_enroll(&rig.server, "host", settings_for("gate.yaml.state"));
    rig.agent = agent_start(&rig.server, "host");
    return rig;
}

static void rig_stop(Rig *rig)
{
    agent_stop(rig->agent);
    server_stop(&rig->server);
    nbdkit_stop(&rig->gate);
}

static double control_of_noisy(const char *key)
{
    return volume_figure("noisy", "controls", key);
}

Test(gate, samples_have_percentiles_a_plan_binds_and_the_earlier_limit_returns)
{
    AUTO(rig_stop) Rig rig = rig_start(site_that_throttles(100, ""), true, "limit: {iops: 400}");
    pid_t fio = fio_nbd_start("fio", fio_job("noisy", FOR_LONG "rw=read\niodepth=4"));
    WAIT_UNTIL(of_samples(&rig.server, "noisy", "count(*)",
                          "iops > 150 AND pool = 'a' AND sequential > 0.9 AND device_time > 0"
                          " AND latency_p50_ms > 0 AND latency_p999_ms >= latency_p50_ms"
                          " AND latency_has_throttle = 0 AND queue_wait_ms > latency_ms") >= 2);
    cr_assert_gt(of_samples(&rig.server, "a", "max(iops)", "is_component"), 150);
    plan_approve("1");
    wait_until_bound(&rig.server, "noisy", 100, 100);
    end_program(fio, SIGKILL);
    end_program(rig.gate, SIGKILL);
    rig.gate = gate_serve(NULL);
    WAIT_UNTIL(control_of_noisy("iops") <= 101);
    assert_prints(HEADROOM("cancel", "1"), "is cancelled");
    WAIT_UNTIL(control_of_noisy("iops") == 400);
}

static double speed_of_move(void)
{
    AUTO_JSON json_t *status = gate_ask("{'command': 'status'}");
    const json_t *moves = json_object_get(status, "moves"),
                 *last = json_array_get(moves, json_array_size(moves) - 1);
    return text_equal(json_get_text(last, "state"), "running")
               ? json_get_figure(last, "bytes_per_second")
               : NAN;
}

/* It copies so slowly that it is sure to be under way until the test speeds it up. */
static void begin_slow_move(void)
{
    assert_prints(HEADROOM("pause"), "paused");
    plan_approve("1");
    assert_prints(HEADROOM("speed", "1", "1", "64KiB/s"), "64 KiB/s");
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(speed_of_move() == 65536);
}

static void finish_move(void)
{
    assert_prints(HEADROOM("speed", "1", "1", "50MiB/s"), "50 MiB/s");
    assert_prints(HEADROOM("show", "1", "--watch"), "This plan is done.");
}

static const char *random_image(const char *name, const char *seed)
{
    output_of(run_program(
        WORDS("nbdcopy", "--", "[", "nbdkit", "random", "32M", seed, "]", scratch_path(name))));
    return scratch_path(name);
}

static void assert_noisy_holds(const char *image)
{
    assert_prints(run_program(WORDS("qemu-img", "compare", "-f", "raw", "-F", "raw", image,
                                    volume_uri("noisy"))),
                  "identical");
}

Test(gate, fio_nbdcopy_and_qemu_img_pass_during_a_plans_move_which_outlives_kill_9)
{
    static const char verified[] = "rw=randwrite\nbs=32k\niodepth=8\nverify=crc32c\nend_fsync=1\n";
    AUTO(rig_stop) Rig rig = rig_start(site_that_moves(), true, "");
    const char *first = random_image("first", "seed=1"), *second = random_image("second", "seed=2");
    output_of(run_program(WORDS("nbdcopy", "--flush", first, volume_uri("noisy"))));
    begin_slow_move();
    assert_noisy_holds(first);
    output_of(run_program(
        WORDS("qemu-img", "convert", "-n", "-f", "raw", "-O", "raw", second, volume_uri("noisy"))));
    assert_noisy_holds(second);
    output_of(run_program(WORDS("nbdcopy", "--flush", first, volume_uri("noisy"))));
    end_program(rig.gate, SIGKILL);
    end_program(rig.agent, SIGKILL);
    rig.gate = gate_serve(NULL);
    rig.agent = agent_start(&rig.server, "host");
    assert_noisy_holds(first);

    pid_t fio = fio_nbd_start("fio", fio_job("noisy", text_of("%srate_iops=200", verified)));
    WAIT_UNTIL(volume_figure("noisy", "writes", NULL) > 0);
    finish_move();
    json_decref(fio_results("fio", fio));
    json_decref(fio_results(
        "fio", fio_nbd_start("fio", fio_job("noisy", text_of("%sverify_only", verified)))));
    assert_noisy_holds(scratch_path("b/noisy"));
    cr_assert_eq(count_of(output_of(HEADROOM("audit", "1")), ": running"), 1);
    WAIT_UNTIL(of_samples(&rig.server, "noisy", "count(*)", "pool = 'b'") > 0);

    const char *settings = scratch_path("host.yaml");
    WAIT_UNTIL(strstr(output_of(HEADROOM_AGENT("sources", "--settings", settings)), "noisy"));
    AUTO_JSON json_t *sources =
        json_of(HEADROOM_AGENT("sources", "--settings", settings, "--json"));
    assert_prints(HEADROOM_AGENT("sources", "--settings", settings, "--remove",
                                 json_get_text(json_array_get(sources, 0), "id")),
                  "No old disks");
    cr_assert_str_empty(output_of(run_program(WORDS("ls", "-A", scratch_path("a")))));
}

Test(gate, a_cancelled_plan_leaves_the_volume_where_it_was)
{
    AUTO(rig_stop) Rig rig = rig_start(site_that_moves(), true, "");
    const char *image = random_image("image", "seed=1");
    output_of(run_program(WORDS("nbdcopy", image, volume_uri("noisy"))));
    begin_slow_move();
    assert_prints(HEADROOM("cancel", "1"), "is cancelled");
    WAIT_UNTIL(action_is(&rig.server, "1.1", "cancelled"));
    cr_assert_str_empty(output_of(run_program(WORDS("ls", "-A", scratch_path("b")))));
    assert_noisy_holds(image);
}

Test(gate, a_guest_behind_it_writes_on_through_a_plans_move_and_a_restart)
{
    if (why_no_guest())
        cr_skip_test("%s", why_no_guest());
    AUTO(rig_stop) Rig rig = rig_start(site_that_moves(), true, "");
    Guest guest = guest_over_nbd("gate.sock", "noisy");
    guest_load_start(&guest);
    begin_slow_move();
    end_program(rig.gate, SIGKILL);
    rig.gate = gate_serve(NULL);
    WAIT_UNTIL(volume_figure("noisy", "writes", NULL) > 0);
    finish_move();
    guest_load_verify(&guest);
    end_program(guest.qemu, SIGKILL);
}

static const char site_with_controls[] = "automation: {lease: 3s}\npools: [{name: a}, {name: b}]\n"
                                         "workloads: [{name: noisy, pool: a, time_share: {reserve: "
                                         "0.3, limit: 0.6}, max_concurrency: 8},"
                                         " {name: stray, pool: a, max_concurrency: 2}]";

Test(gate, the_sites_controls_stand_over_the_gates_until_a_pause_or_the_end_of_the_lease)
{
    AUTO(rig_stop) Rig rig = rig_start(site_with_controls, false, "time_share: {reserve: 0.9}");
    WAIT_UNTIL(control_of_noisy("time_reserve") == 0.3 && control_of_noisy("time_limit") == 0.6 &&
               control_of_noisy("concurrency") == 8);
    assert_prints(HEADROOM("status"), "max_concurrency of stray;");
    assert_prints(HEADROOM("pause"), "paused");
    WAIT_UNTIL(control_of_noisy("time_reserve") == 0.9);
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(control_of_noisy("time_reserve") == 0.3);
    end_program(rig.agent, SIGKILL);
    WAIT_UNTIL(control_of_noisy("time_reserve") == 0.9 && isnan(control_of_noisy("concurrency")));
    rig.agent = agent_start(&rig.server, "host");
}

Test(gate, a_misnamed_pool_a_dead_one_and_reserves_that_clash_are_each_named)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    volume_make("a", "noisy", 1);
    volume_make("a", "other", 1);
    AUTO_STOP pid_t gate = gate_serve(
        "pools: [{name: a, directory: a}, {name: dead, nbd: 'nbd+unix:///?socket=absent'}]\n"
        "volumes: [{name: noisy, pool: a}, {name: other, pool: a, time_share: {reserve: 0.9}}, "
        "{name: far, pool: dead}]");
    site_apply(site_with_controls);
    agent_enroll(&server, "host", settings_for("gate.yaml.state"));
    agent_enroll(&server, "second",
                 "workloads: [{name: far, gate: {socket: gate.yaml.state/control, volume: far}}]");
    pid_t agent = agent_start(&server, "host"), second = agent_start(&server, "second");
    WAIT_UNTIL(strstr(output_of(HEADROOM("agents", "--json")), "other 90% by the gate's settings"));
    cr_assert(control_of_noisy("concurrency") == 8 && isnan(control_of_noisy("time_reserve")));
    assert_prints(HEADROOM("agents"), "Pool b is missing: the gate has no pool \"b\"");

    assert_refused(run_program(WORDS("nbdinfo", "--size", volume_uri("far"))), 1, "far");
    assert_prints(GATE("show"), "on pool dead: it cannot be opened");
    WAIT_UNTIL(strstr(output_of(HEADROOM("agents")), "far: its requests fail on pool \"dead\""));
    agent_stop(agent);
    agent_stop(second);
}

static double concurrency_at(const char *settings)
{
    AUTO_JSON json_t *status = json_of(HEADROOM_AGENT("gate", settings, "--json"));
    return json_get_figure(
        json_object_get(json_array_get(json_object_get(status, "volumes"), 0), "controls"),
        "concurrency");
}

/* Each gate's own limit keeps all its client's requests outstanding, so the demands are 14 and 7.
 */
Test(gate, two_gates_are_the_ports_of_one_pool_and_divide_a_bound_by_demand)
{
    AUTO(rig_stop) Rig rig = rig_start(site_with_controls, false, "limit: {iops: 50}");
    const char *other = scratch_file("port.yaml", text_in(scratch_path("gate.yaml")));
    AUTO_STOP pid_t port = nbdkit_start("port", NULL, WORDS(GATE_PLUGIN, other));
    agent_enroll(&rig.server, "second", settings_for("port.yaml.state"));
    pid_t agent = agent_start(&rig.server, "second");
    WAIT_UNTIL(control_of_noisy("concurrency") == 4 && concurrency_at(other) == 4);
    pid_t fio = fio_nbd_start(
        "fio",
        text_of(FOR_LONG "rw=randread\n%s[port]\nuri=nbd+unix:///noisy?socket=%s\niodepth=7\n",
                fio_job("noisy", "iodepth=14"), scratch_path("port.sock")));
    WAIT_UNTIL(control_of_noisy("concurrency") == 6 && concurrency_at(other) == 3);
    end_program(fio, SIGKILL);
    agent_stop(agent);
}

Test(gate, discover_drafts_settings_and_a_site_that_work_as_they_are)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO_STOP pid_t gate = serve_noisy("");
    assert_prints(HEADROOM_AGENT("discover", "--gate", scratch_path("gate.yaml"), "--draft",
                                 scratch_path("etc")),
                  "32 MiB");
    assert_prints(HEADROOM_AGENT("run", "--check", "--settings", scratch_path("etc/agent.yaml")),
                  "1 workload, 2 pools");
    assert_prints(HEADROOM("apply", scratch_path("etc/site.yaml")), "2 pools, 1 workload");
}

Test(gate, the_command_line_shows_moves_and_reloads_it_with_no_server)
{
    pid_t gate = serve_noisy("limit: {iops: 900}");
    output_of(run_program(WORDS("nbdcopy", random_image("image", "seed=1"), volume_uri("noisy"))));
    assert_prints(GATE("show"), "900 IOPS");
    assert_prints(GATE("share", "noisy", "10"), "of the pool's time");
    assert_refused(GATE("move", "noisy", "nowhere"), 2, "no pool \"nowhere\"");
    assert_refused(GATE("stop", "noisy"), 2, "is not being moved");
    assert_refused(GATE("share", "noisy", "-5"), 2, "above 0");
    assert_refused(GATE("fly"), 2, "after GATE comes");

    pid_t waiter = START("waiter", (BIN_DIR "/headroom-agent"), "gate", scratch_path("gate.yaml"),
                         "move", "noisy", "b", "--speed", "64KiB/s");
    WAIT_UNTIL(speed_of_move() == 65536);
    assert_prints(GATE("stop", "noisy"), "noisy is still on a.");
    cr_assert_eq(end_program(waiter, 0), 1);
    AUTO_JSON json_t *move = json_of(GATE("move", "noisy", "b", "--json"));
    assert_prints(GATE("remove", text_of("%.8s", json_get_text(move, "id"))), "on a is gone");
    assert_prints(GATE("reload"), "1 volume on 2 pools");
    assert_noisy_holds(scratch_path("image"));
    nbdkit_stop(&gate);
    assert_refused(GATE("show"), 1, "gate");
}
