/* For `scripts/bench control`: Chameleon holds the neighbour by its cgroup, and by its QEMU. */
#include "tests/bench/figures.h"
#include "tests/bench/rescue.h"
#include "tests/rig/cgroup.h"
#include "tests/rig/guest.h"

/* FUSE passes on only a few requests at once, so that neighbour can hurt less. */
#define CGROUP_GOAL_S 0.005
#define QEMU_GOAL_S 0.010
enum { BASELINE_S = 10, SURGE_S = 60, GUEST_READERS = 24 };

TestSuite(control_actuators, .timeout = 900);

typedef struct {
    Stretch none, surge;
    double goal_s;
} Stretches;

/* The neighbour is at work when the controller is switched on. */
static Stretches run_through(double goal_s)
{
    Stretches stretches = {.none = stretch_after(3, BASELINE_S), .goal_s = goal_s};
    site_apply(rescue_site("controller: chameleon", goal_s));
    stretches.surge = (Stretch){stretches.none.end, stretch_after(0, SURGE_S).end};
    return stretches;
}

static json_t *judge_victim(const char *name, const char *log, Stretches stretches,
                            const RequestLog *noisy)
{
    AUTO(request_log_free) RequestLog victim = {0};
    Stretch calm;
    request_log_add(&victim, log);
    print_timeline(&victim, noisy, stretches.surge);
    record(text_of("%s_no_control", name),
           victim_figures(&victim, stretches.none, stretches.goal_s));
    json_t *figures = rescue_figures(&victim, stretches.surge, stretches.goal_s, &calm);
    json_put_figure(figures, "noisy_iops", noisy ? log_iops(noisy, calm) : NAN);
    return figures;
}

/* No gate is in the path: the victim is measured by /proc/diskstats. */
Test(control_actuators, cgroup)
{
    skip_if("cgroup", why_no_fuse());
    Arena arena = {.server = server_start("data", NULL),
                   .disk = disk_serve_with(WORDS("seek=2ms"))};
    const char *victim = loop_on_disk("victim"), *noisy = loop_on_disk("noisy"),
               *cgroup = cgroup_make("noisy");
    site_apply(rescue_site("controller: none", CGROUP_GOAL_S));
    agent_enroll(&arena.server, "host",
                 text_of("workloads: [{name: victim, device: %s}, {name: noisy, device: %s, "
                         "cgroup: %s, allow: [throttle]}]",
                         victim, noisy, cgroup));
    pid_t agent = agent_start(&arena.server, "host");
    load_start_on(&arena, "victim", NULL,
                  text_of("direct=1\nfilename=/dev/%s\n" LIGHT_LOAD, victim));
    load_start_on(&arena, "noisy", cgroup,
                  text_of("ioengine=libaio\ndirect=1\nfilename=/dev/%s\n" HEAVY_LOAD, noisy));
    Stretches stretches = run_through(CGROUP_GOAL_S);
    loads_stop(&arena);
    AUTO(request_log_free) RequestLog log = {0};
    request_log_add(&log, "noisy");
    record("cgroup", judge_victim("cgroup", "victim", stretches, &log));
    agent_stop(agent);
    server_stop(&arena.server);
}

static double disk_requests(const char *volume)
{
    AUTO_JSON json_t *reply = disk_ask("{}");
    return json_get_figure(json_object_get(json_object_get(reply, "exports"), volume), "requests");
}

/* The guest has no fio, so its rate is by the disk's count. */
Test(control_actuators, qemu)
{
    skip_if("qemu", why_no_guest());
    AUTO(arena_stop)
    Arena arena = arena_start(rescue_site("controller: none", QEMU_GOAL_S), WORDS("victim"), NULL);
    volume_make("disk", "noisy", 16 << 10);
    Guest guest = guest_over_nbd("disk.sock", "noisy");
    agent_enroll(&arena.server, "kvm",
                 "workloads: [{name: noisy, allow: [throttle], qemu: {socket: qmp, disk: data}}]");
    arena.agents[1] = agent_start(&arena.server, "kvm");
    load_start(&arena, 0, "victim", LIGHT_LOAD);
    guest_run(&guest,
              text_of("for i in $(seq %d); do guest-load /dev/vda 600 only >/dev/null & done",
                      GUEST_READERS));
    Stretches stretches = run_through(QEMU_GOAL_S);
    double before = disk_requests("noisy"), began = wall_seconds();
    stretches.surge.end = stretch_after(0, BASELINE_S).end;
    double iops = (disk_requests("noisy") - before) / (wall_seconds() - began);
    cr_assert_gt(guest_limit(&guest, "iops"), 0);
    guest_run(&guest, "killall guest-load; wait");
    loads_stop(&arena);
    json_t *figures = judge_victim("qemu", load_log(0, "victim"), stretches, NULL);
    json_put_figure(figures, "noisy_iops", iops);
    record("qemu", figures);
    end_program(guest.qemu, SIGKILL);
}
