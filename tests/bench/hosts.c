/* The measurements of `scripts/bench hosts`. */
#include <fcntl.h>

#include "common/files.h"
#include "tests/bench/figures.h"
#include "tests/rig/cgroup.h"
#include "tests/rig/guest.h"

enum { FREE_S = 10, LIMITED_S = 30, LIMIT = 300, WORKLOADS = 500, WATCHED_S = 60 };

TestSuite(hosts, .timeout = 600);

/* What the load generator says that it did. */
typedef struct {
    double requests, seconds;
} Done;

typedef struct {
    const Guest *guest; /* or NULL, for fio */
    const char *cgroup, *loop;
} Generator;

static Done generate(const Generator *generator, int seconds)
{
    if (generator->guest) {
        const char *output =
            guest_run(generator->guest, text_of("guest-load /dev/vda %d only", seconds));
        return (Done){strtod(strstr(output, "requests=") + strlen("requests="), NULL),
                      strtod(strstr(output, "seconds=") + strlen("seconds="), NULL)};
    }
    cr_assert_eq(end_program(fio_start("fio", generator->cgroup, generator->loop, seconds), 0), 0);
    AUTO_JSON json_t *output = json_read_file(scratch_path("fio.json"), &(Error){0});
    const json_t *job = json_array_get(json_object_get(output, "jobs"), 0);
    const json_t *reads = json_object_get(job, "read"), *writes = json_object_get(job, "write");
    return (Done){json_get_figure(reads, "total_ios") + json_get_figure(writes, "total_ios"),
                  json_get_figure(reads, "runtime") / 1000};
}

static void wait_for_samples(const Server *server)
{
    const char *later = text_of("time > to_timestamp(%f)", wall_seconds() + 1);
    WAIT_UNTIL(of_samples(server, "noisy", "count(*)", later) > 0);
}

/* The plan is made before there are samples, so that its limit follows from the site alone. */
static void measure(const char *name, const Server *server, const Generator *generator,
                    bool can_limit)
{
    site_apply(site_that_throttles(LIMIT, ""));
    const char *id = plan_make();
    wait_for_samples(server);
    Done unlimited = generate(generator, FREE_S);
    wait_for_samples(server);
    double collected = of_samples(server, "noisy", "sum(iops)", "true"); /* each lasts a second */
    json_t *figures =
        json_pack("{s:f, s:f, s:f}", "generated_iops", unlimited.requests / unlimited.seconds,
                  "collected_iops", collected / unlimited.seconds, "collection_error",
                  fabs(collected / unlimited.requests - 1));
    if (can_limit) {
        plan_approve(id);
        WAIT_UNTIL(strstr(action_note(server, "1.1"), " IOPS, "));
        double limit = strtod(action_note(server, "1.1") + strlen("at "), NULL);
        json_put_figure(figures, "limit_iops", limit);
        Done limited = generate(generator, LIMITED_S);
        json_put_figure(figures, "limited_iops", limited.requests / limited.seconds);
        json_put_figure(figures, "limit_error",
                        fabs(limited.requests / limited.seconds / limit - 1));
    }
    record(name, figures);
}

static void measure_with_fio(const char *name, bool in_cgroup)
{
    skip_if(name, in_cgroup ? why_no_cgroup() : why_no_loop());
    AUTO(server_stop) Server server = server_start("data", NULL);
    Generator fio = {.loop = loop_make("disk"), .cgroup = in_cgroup ? cgroup_make("noisy") : NULL};
    agent_enroll(&server, "host",
                 text_of("workloads: [{name: noisy, device: %s%s%s}]", fio.loop,
                         in_cgroup ? ", allow: [throttle], cgroup: " : "",
                         in_cgroup ? fio.cgroup : ""));
    pid_t agent = agent_start(&server, "host");
    measure(name, &server, &fio, in_cgroup);
    agent_stop(agent);
}

static void measure_guest(const char *name, Backend backend)
{
    skip_if(name, why_no_guest());
    AUTO(server_stop) Server server = server_start("data", NULL);
    Guest guest =
        backend == BACKEND_CGROUP ? guest_with_agent(&server) : guest_start(backend, "raw");
    if (backend != BACKEND_CGROUP)
        agent_enroll(&server, "host", guest_settings(&guest));
    pid_t agent = backend == BACKEND_CGROUP ? 0 : agent_start(&server, "host");
    measure(name, &server, &(Generator){.guest = &guest}, true);
    if (agent)
        agent_stop(agent);
}

Test(hosts, diskstats)
{
    measure_with_fio("diskstats", false);
}

Test(hosts, cgroup_v1)
{
    measure_with_fio("cgroup_v1", true);
}

Test(hosts, cgroup_v2)
{
    measure_guest("cgroup_v2", BACKEND_CGROUP);
}

Test(hosts, qemu)
{
    measure_guest("qemu", BACKEND_QEMU);
}

Test(hosts, libvirt)
{
    measure_guest("libvirt", BACKEND_LIBVIRT);
}

/* Every workload is busy in every second: one process passes through all the cgroups, reading. */
static void keep_all_busy(const char *const *cgroups, const char *loop)
{
    if (fork_program() != 0)
        return;
    static _Alignas(4096) char block[4096];
    int device = open(text_of("/dev/%s", loop), O_RDONLY | O_DIRECT);
    if (device < 0)
        _exit(1);
    for (size_t turn = 0;; turn++) {
        AUTO_FREE char *path = format_text("%s/tasks", cgroups[turn % WORKLOADS]);
        file_poke(path, "0", &(Error){0});
        for (size_t i = 0; i <= turn % 7 && pread(device, block, sizeof block, 0) > 0; i++) {
        }
    }
}

static double seconds_to_take_effect(const char *cgroup, const char *command, bool limited)
{
    double began = monotonic_seconds();
    output_of(HEADROOM(command));
    while ((cgroup_limit(cgroup, "read") > 0) != limited && monotonic_seconds() < began + 60)
        sleep_seconds(0.002);
    return monotonic_seconds() - began;
}

Test(hosts, agent)
{
    skip_if("agent", why_no_cgroup());
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroups[WORKLOADS];
    AUTO(buffer_free) Buffer settings = {0};
    buffer_add(&settings, "workloads:\n");
    for (size_t i = 0; i < WORKLOADS; i++) {
        const char *name = i ? text_of("service-%zu", i) : "noisy";
        cgroups[i] = cgroup_make(name);
        buffer_format(&settings, "  - {name: %s, cgroup: %s, device: %s, allow: [throttle]}\n",
                      name, cgroups[i], loop);
    }
    agent_enroll(&server, "host", settings.data);
    site_apply(site_that_throttles(LIMIT, ""));
    plan_approve(plan_make());
    pid_t agent = agent_start(&server, "host");
    keep_all_busy(cgroups, loop);
    wait_for_samples(&server);
    double began = wall_seconds(), before = cpu_seconds(agent);
    sleep_seconds(WATCHED_S);
    double core_share = (cpu_seconds(agent) - before) / (wall_seconds() - began), slowest_s = 0;
    double peak_mib = status_mib(agent, "VmHWM:");
    for (int round = 0; round < 20; round++)
        slowest_s =
            fmax(slowest_s,
                 seconds_to_take_effect(cgroups[0], round % 2 ? "resume" : "pause", round % 2));
    wait_for_samples(&server);
    const char *watched =
        text_of("FROM samples WHERE time >= to_timestamp(%.0f) AND time < to_timestamp(%.0f)",
                began, began + WATCHED_S);
    record("agent",
           json_pack("{s:i, s:f, s:f, s:f, s:f, s:f}", "workloads", WORKLOADS, "core_share",
                     core_share, "peak_mib", peak_mib, "samples_stored_share",
                     sql_figure(&server, text_of("SELECT count(*) %s", watched)) / WORKLOADS /
                         WATCHED_S,
                     "busy_share",
                     sql_figure(&server, text_of("SELECT avg((iops > 0)::int) %s", watched)),
                     "slowest_change_s", slowest_s));
    agent_stop(agent);
}
