#include "tests/rig/guest.h"

static void need_guests(void)
{
    if (why_no_guest())
        cr_skip_test("%s", why_no_guest());
}

TestSuite(cgroup_v2, .init = need_guests, .timeout = 400);

static bool limits_have(const Guest *guest, const char *part)
{
    return strstr(guest_run(guest, "cat /sys/fs/cgroup/noisy/io.max"), part);
}

/* runc 3336 */
Test(cgroup_v2, a_plan_binds_and_neither_no_limit_nor_a_tiny_one_is_written_as_zero)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    Guest guest = guest_with_agent(&server);
    guest_run(&guest, "echo $(cat /sys/block/vda/dev) wbps=500000000 >/sys/fs/cgroup/noisy/io.max");
    site_apply(site_that_throttles(100, ""));
    const char *id = plan_make();
    guest_load_start(&guest);
    WAIT_UNTIL(of_samples(&server, "noisy", "count(*)", "iops > 150 AND latency_is_device = 1") >=
               2);
    plan_approve(id);
    wait_until_bound(&server, "noisy", 100, 100);

    const char *tiny =
        plan_propose(&server, "{'kind': 'throttle', 'workload': 'noisy', 'start': 0, 'end': 600,"
                              " 'limits': [{'at': 0, 'iops': 0.3}]}");
    plan_approve(tiny);
    WAIT_UNTIL(limits_have(&guest, "wbps=500000000 riops=2 wiops=2"));
    assert_prints(HEADROOM("cancel", tiny), "is cancelled");
    WAIT_UNTIL(limits_have(&guest, "wbps=500000000 riops=max wiops=max"));
    guest_load_verify(&guest);
    assert_contains(guest_run(&guest, "headroom-agent discover"), "/sys/fs/cgroup/noisy");
    guest_run(&guest, "kill $agent; wait $agent");
}
