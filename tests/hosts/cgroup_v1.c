#include "tests/rig/cgroup.h"
#include "tests/rig/fleet.h"

static void need_cgroups(void)
{
    if (why_no_cgroup())
        cr_skip_test("%s", why_no_cgroup());
}

TestSuite(cgroup_v1, .init = need_cgroups, .timeout = 300);

static const char *watching(const char *cgroup, const char *loop)
{
    return text_of("workloads: [{name: noisy, cgroup: %s, device: %s, allow: [throttle]}]\n",
                   cgroup, loop);
}

static double both_limits(const char *cgroup)
{
    return cgroup_limit(cgroup, "read") + cgroup_limit(cgroup, "write");
}

/* Cruise Control 2078 */
Test(cgroup_v1, samples_arrive_a_plan_binds_and_release_restores_the_limit_that_was_there)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroup = cgroup_make("noisy");
    cgroup_set_limit(cgroup, "write", loop, 5000);
    agent_enroll(&server, "host",
                 text_of("%spools: [{name: a, device: %s}]", watching(cgroup, loop), loop));
    pid_t agent = agent_start(&server, "host");
    site_apply(site_that_throttles(200, ""));
    const char *id = plan_make();
    fio_start("fio", cgroup, loop, 200);
    WAIT_UNTIL(of_samples(&server, "noisy", "count(*)",
                          "iops > 300 AND throttled = 0 AND latency_is_device = 1 AND "
                          "latency_has_throttle = 0") >= 2);
    assert_near(of_samples(&server, "noisy", "sum(read_iops) / sum(iops)", "true"), 0.7, 0.1);
    assert_near(of_samples(&server, "noisy", "sum(read_bytes_per_second) / sum(read_iops)", "true"),
                4096, 0.02);
    cr_assert_gt(of_samples(&server, "a", "max(iops)", "is_component"), 300);

    plan_approve(id);
    wait_until_bound(&server, "noisy", 200, 200);
    WAIT_UNTIL(strstr(output_of(HEADROOM("show", "1")), "IOPS, binding"));

    assert_prints(HEADROOM("pause"), "paused");
    WAIT_UNTIL(cgroup_limit(cgroup, "read") == 0 && cgroup_limit(cgroup, "write") == 5000);
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(both_limits(cgroup) < 260);
    /* A limit that the administrator sets meanwhile is never loosened, and outlasts ours. */
    cgroup_set_limit(cgroup, "write", loop, 20);
    agent_stop(agent);
    cr_assert(cgroup_limit(cgroup, "read") == 0 && cgroup_limit(cgroup, "write") == 20);
}

Test(cgroup_v1, no_limit_outlives_its_lease_when_the_agent_or_the_server_is_gone)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroup = cgroup_make("noisy");
    cgroup_set_limit(cgroup, "read", loop, 900);
    agent_enroll(&server, "host", watching(cgroup, loop));
    pid_t agent = agent_start(&server, "host");
    site_apply(site_that_throttles(200, "lease: 3s"));
    plan_approve(plan_make());
    const int endings[] = {SIGSTOP, SIGKILL};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        WAIT_UNTIL(cgroup_limit(cgroup, "write") > 0);
        cr_assert_eq(kill(agent, endings[i]), 0);
        WAIT_UNTIL(cgroup_limit(cgroup, "read") == 900 && cgroup_limit(cgroup, "write") == 0);
        kill(agent, SIGCONT);
    }
    assert_contains(text_in(scratch_path("host.log")), "watchdog: the lease ran out");
    agent = agent_start(&server, "host");
    WAIT_UNTIL(cgroup_limit(cgroup, "write") > 0);
    server_stop(&server);
    WAIT_UNTIL(cgroup_limit(cgroup, "read") == 900 && cgroup_limit(cgroup, "write") == 0);
    agent_stop(agent);
}

Test(cgroup_v1, a_workload_on_two_hosts_has_its_limit_split_by_demand_and_its_samples_added)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *busy = cgroup_make("busy"), *idle = cgroup_make("idle");
    agent_enroll(&server, "one", watching(busy, loop));
    agent_enroll(&server, "two", watching(idle, loop));
    pid_t one = agent_start(&server, "one"), two = agent_start(&server, "two");
    site_apply(site_that_throttles(200, ""));
    plan_approve(plan_make());
    fio_start("busy", busy, loop, 200);
    WAIT_UNTIL(both_limits(busy) > 190 && both_limits(idle) > 0 && both_limits(idle) < 10);
    fio_start("idle", idle, loop, 200);
    WAIT_UNTIL(fabs(both_limits(busy) - 112) < 18 && fabs(both_limits(idle) - 112) < 18);
    wait_until_bound(&server, "noisy", 100, 200);
    assert_prints(HEADROOM("status"), "of 1 workload,");
    agent_stop(one);
    agent_stop(two);
}

/* systemd 14271 */
Test(cgroup_v1, the_resolved_device_is_shown_and_a_limit_with_no_effect_is_reported)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroup = cgroup_make("noisy");
    agent_enroll(&server, "host", watching(cgroup, text_of("%sp2", loop)));
    const char *child = cgroup_make("noisy/child");
    pid_t agent = agent_start(&server, "host");
    assert_prints(HEADROOM("agents", "--json"), text_of("\"device\": \"%s\"", loop));
    site_apply(site_that_throttles(20, ""));
    plan_approve(plan_make());
    fio_start("fio", child, loop, 200);
    WAIT_UNTIL(strstr(action_note(&server, "1.1"), "has no effect"));
    assert_prints(HEADROOM("agents"), "Problem: noisy: its limit of");
    assert_prints(HEADROOM("status"), "1 problem");
    agent_stop(agent);
}

/* systemd 34126 */
Test(cgroup_v1, two_partitions_of_one_disk_are_reported_as_a_conflict_and_not_limited)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroup = cgroup_make("both");
    agent_enroll(
        &server, "host",
        text_of("workloads:\n  - {name: noisy, cgroup: %s, device: %sp1, allow: [throttle]}\n"
                "  - {name: vital, cgroup: %s, device: %sp2, allow: [throttle]}\n",
                cgroup, loop, cgroup, loop));
    pid_t agent = agent_start(&server, "host");
    assert_prints(HEADROOM("agents"), "noisy: it conflicts with \"vital\"");
    site_apply(site_that_throttles(200, ""));
    plan_approve(plan_make());
    WAIT_UNTIL(plan_is(&server, "1", "failed"));
    assert_contains(action_note(&server, "1.1"),
                    text_of("on disk %s, which has one count and one limit", loop));
    cr_assert_eq(both_limits(cgroup), 0);
    agent_stop(agent);
}

/* sysstat 355 */
Test(cgroup_v1, a_cgroup_that_is_made_anew_gives_no_wild_rate_and_gets_its_limit_again)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk"), *cgroup = cgroup_make("noisy");
    agent_enroll(&server, "host", watching(cgroup, loop));
    pid_t agent = agent_start(&server, "host");
    site_apply(site_that_throttles(200, ""));
    plan_approve(plan_make());
    pid_t fio = fio_start("fio", cgroup, loop, 200);
    wait_until_bound(&server, "noisy", 200, 200);
    end_program(fio, SIGKILL);
    WAIT_UNTIL(rmdir(cgroup) == 0);
    fio_start("fio", cgroup_make("noisy"), loop, 200);
    WAIT_UNTIL(both_limits(cgroup) > 0);
    wait_until_bound(&server, "noisy", 200, 200);
    cr_assert_eq(of_samples(&server, "noisy", "count(*)", "iops < 0 OR iops > 10000"), 0);
    agent_stop(agent);
}

Test(cgroup_v1, discovery_drafts_settings_and_a_site_that_work_as_they_are)
{
    const char *loop = loop_make("disk"), *slice = cgroup_make("system.slice");
    const char *unit = cgroup_make("system.slice/my \"db\".service");
    const char *container = cgroup_make(text_of("system.slice/docker-%064d.scope", 7));
    cgroup_make("system.slice/idle.service");
    cgroup_set_limit(unit, "read", loop, 0);
    cr_assert_eq(end_program(fio_start("unit", unit, loop, 1), 0), 0);
    cr_assert_eq(end_program(fio_start("container", container, loop, 1), 0), 0);
    const char *listing =
        output_of(HEADROOM_AGENT("discover", "--cgroups", slice, "--draft", scratch_path("etc")));
    assert_contains(listing, text_of("%s ", loop));
    assert_contains(listing, "docker-000000000000 ");
    assert_contains(listing, "1 cgroup with no I/O counted is left out");
    assert_prints(HEADROOM_AGENT("run", "--check", "--settings", scratch_path("etc/agent.yaml")),
                  "2 workloads, 1 pool");
    assert_prints(HEADROOM("plan", scratch_path("etc/site.yaml")), "my \"db\"");
    AUTO(run_free)
    Run again = HEADROOM_AGENT("discover", "--cgroups", slice, "--draft", scratch_path("etc"));
    cr_assert_eq(again.status, 2);
    assert_contains(again.err, "site.yaml is already there");
}
