/* Each case runs on a bare QEMU through QMP, and through libvirt. */
#include <sys/stat.h>

#include "tests/rig/guest.h"

static void need_guests(void)
{
    if (why_no_guest())
        cr_skip_test("%s", why_no_guest());
}

TestSuite(qemu, .init = need_guests, .timeout = 400);
TestSuite(libvirt, .init = need_guests, .timeout = 400);

typedef struct {
    Server server;
    Guest guest;
    const char *settings;
    pid_t agent;
} Rig;

/* Plans 1 and 2 are proposed, and alike. */
static Rig rig_start(Backend backend, const char *format, const char *site)
{
    Rig rig = {.server = server_start("data", NULL), .guest = guest_start(backend, format)};
    site_apply(site);
    plan_make();
    plan_make();
    rig.settings = agent_enroll(&rig.server, "host", guest_settings(&rig.guest));
    rig.agent = agent_start(&rig.server, "host");
    guest_load_start(&rig.guest);
    return rig;
}

static void rig_stop(Rig *rig)
{
    agent_stop(rig->agent);
    server_stop(&rig->server);
}

static void throttle_binds(Backend backend)
{
    AUTO(rig_stop) Rig rig = rig_start(backend, "raw", site_that_throttles(100, ""));
    guest_set_limits(&rig.guest, 50000, 900000000);
    WAIT_UNTIL(
        of_samples(&rig.server, "noisy", "count(*)",
                   "iops > 150 AND pool = 'a' AND used_bytes > 3e7 AND latency_has_throttle = 1"
                   "    AND latency_is_device = 0 AND throttled = 0") >= 2);
    plan_approve("1");
    wait_until_bound(&rig.server, "noisy", 100, 100);
    cr_assert_eq(guest_limit(&rig.guest, "bytes"), 900000000);
    assert_prints(HEADROOM("cancel", "1"), "is cancelled");
    WAIT_UNTIL(guest_limit(&rig.guest, "iops") == 50000);
    cr_assert_eq(guest_limit(&rig.guest, "bytes"), 900000000);

    const char *where = rig.guest.uri ? rig.guest.uri : scratch_path("qmp");
    assert_prints(HEADROOM_AGENT("discover", rig.guest.uri ? "--libvirt" : "--qmp", where,
                                 "--draft", scratch_path("etc")),
                  "32 MiB");
    assert_contains(text_in(scratch_path("etc/agent.yaml")),
                    text_of("directory: \"%s\"", scratch_path("a")));
    assert_prints(HEADROOM_AGENT("run", "--check", "--settings", scratch_path("etc/agent.yaml")),
                  "1 workload, 1 pool");
    assert_prints(HEADROOM("apply", scratch_path("etc/site.yaml")), "1 pool, 1 workload");
}

/* It copies so slowly that it is sure to be under way until the test speeds it up. */
static const char *begin_slow_move(const Rig *rig, const char *id)
{
    assert_prints(HEADROOM("pause"), "paused");
    plan_approve(id);
    assert_prints(HEADROOM("speed", id, "1", "64KiB/s"), "64 KiB/s");
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(guest_copy_speed(&rig->guest) == 65536);
    return id;
}

static void finish_move(const Rig *rig, const char *id)
{
    assert_prints(HEADROOM("speed", id, "1", "50MiB/s"), "50 MiB/s");
    assert_prints(HEADROOM("show", id, "--watch"), "This plan is done.");
    assert_contains(guest_file(&rig->guest), scratch_path("b/disk.img"));
}

static void remove_kept_source(const Rig *rig)
{
    WAIT_UNTIL(strstr(output_of(HEADROOM_AGENT("sources", "--settings", rig->settings)), "noisy"));
    AUTO_JSON json_t *sources =
        json_of(HEADROOM_AGENT("sources", "--settings", rig->settings, "--json"));
    const json_t *source = json_array_get(sources, 0);
    struct stat status;
    cr_assert(lstat(json_get_text(source, "file"), &status) == 0 && S_ISREG(status.st_mode) &&
              status.st_size >= 32 << 20);
    assert_prints(HEADROOM_AGENT("sources", "--settings", rig->settings, "--remove",
                                 text_of("%.8s", json_get_text(source, "id"))),
                  "No old disks");
    cr_assert_neq(lstat(json_get_text(source, "file"), &status), 0);
}

/* Cruise Control 929; CloudStack 3171 and 13319 */
static void move_is_whole(Backend backend, const char *format)
{
    AUTO(rig_stop) Rig rig = rig_start(backend, format, site_that_moves());
    guest_set_limits(&rig.guest, 50000, 900000000);
    const char *id = begin_slow_move(&rig, "1");
    assert_prints(HEADROOM("speed", id, "1", "128KiB/s"), "128 KiB/s");
    WAIT_UNTIL(guest_copy_speed(&rig.guest) == 131072);
    finish_move(&rig, id);
    cr_assert(guest_limit(&rig.guest, "iops") == 50000 &&
              guest_limit(&rig.guest, "bytes") == 900000000);
    /* What the guest would be started from next. */
    AUTO_FREE char *linked = realpath(scratch_path("a/disk.img"), NULL);
    assert_contains(rig.guest.uri ? VIRSH(&rig.guest, "domblklist", "noisy", "--inactive") : linked,
                    scratch_path("b/disk.img"));
    remove_kept_source(&rig);
    guest_load_verify(&rig.guest);
    WAIT_UNTIL(of_samples(&rig.server, "noisy", "count(*)", "pool = 'b'") > 0);
    cr_assert_gt(of_samples(&rig.server, "b", "max(copy_write_bytes_per_second)", "true"), 0);
    assert_prints(HEADROOM("status"), "noisy counts as on b");
    /* Cruise Control 171 */
    assert_refused(HEADROOM("approve", "2"), 2, "plan 2 is stale: a workload has moved");
    assert_lacks(output_of(HEADROOM("plan")), "move noisy from a");
}

/* Cruise Control 233 */
static void move_survives_kills(Backend backend, const char *format)
{
    AUTO(rig_stop) Rig rig = rig_start(backend, format, site_that_moves());
    const char *id = begin_slow_move(&rig, "1");
    server_kill(&rig.server);
    server_start_again(&rig.server);
    cr_assert(action_is(&rig.server, "1.1", "running"));
    end_program(rig.agent, SIGKILL);
    cr_assert_eq(guest_copy_speed(&rig.guest), 65536);
    rig.agent = agent_start(&rig.server, "host");
    finish_move(&rig, id);
    guest_load_verify(&rig.guest);
    cr_assert_eq(count_of(text_in(scratch_path("host.log")), "begins: migrate"), 1);
    cr_assert_eq(count_of(output_of(HEADROOM("audit", id)), ": running"), 1);
}

static void assert_whole_on_source(const Rig *rig)
{
    assert_contains(guest_file(&rig->guest), scratch_path("a/disk.img"));
    cr_assert_neq(access(scratch_path("b/disk.img"), F_OK), 0);
    cr_assert(isnan(guest_copy_speed(&rig->guest)));
}

/* OpenStack 2112187 */
static void broken_moves_leave_the_source(Backend backend)
{
    AUTO(rig_stop) Rig rig = rig_start(backend, "raw", site_that_moves());
    const char *id = begin_slow_move(&rig, "1");
    guest_abort_copy(&rig.guest);
    WAIT_UNTIL(plan_is(&rig.server, id, "failed"));
    assert_contains(action_note(&rig.server, "1.1"), "the disk is whole at");
    assert_whole_on_source(&rig);

    id = begin_slow_move(&rig, "2");
    assert_prints(HEADROOM("pause"), "paused");
    WAIT_UNTIL(action_is(&rig.server, "2.1", "pending"));
    assert_whole_on_source(&rig);
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(guest_copy_speed(&rig.guest) > 0);
    assert_prints(HEADROOM("cancel", id), "is cancelled");
    WAIT_UNTIL(action_is(&rig.server, "2.1", "cancelled"));
    assert_whole_on_source(&rig);
    guest_load_verify(&rig.guest);
}

Test(qemu, samples_arrive_a_plan_binds_and_the_earlier_limits_return)
{
    throttle_binds(BACKEND_QEMU);
}

Test(libvirt, samples_arrive_a_plan_binds_and_the_earlier_limits_return)
{
    throttle_binds(BACKEND_LIBVIRT);
}

Test(qemu, a_plan_moves_a_writing_guest_whole_at_a_changing_speed_with_its_limits)
{
    move_is_whole(BACKEND_QEMU, "raw");
}

Test(libvirt, a_plan_moves_a_writing_guest_whole_at_a_changing_speed_with_its_limits)
{
    move_is_whole(BACKEND_LIBVIRT, "qcow2");
}

Test(qemu, a_move_outlives_the_server_and_the_agent_and_runs_once)
{
    move_survives_kills(BACKEND_QEMU, "qcow2");
}

Test(libvirt, a_move_outlives_the_server_and_the_agent_and_runs_once)
{
    move_survives_kills(BACKEND_LIBVIRT, "raw");
}

Test(qemu, a_failed_paused_or_cancelled_move_leaves_the_disk_whole_on_its_source)
{
    broken_moves_leave_the_source(BACKEND_QEMU);
}

Test(libvirt, a_failed_paused_or_cancelled_move_leaves_the_disk_whole_on_its_source)
{
    broken_moves_leave_the_source(BACKEND_LIBVIRT);
}
