/* From iostat's record of two real clients on one disk, through init and plan, to a limit. */
#include "tests/rig/arena.h"
#include "tests/rig/cgroup.h"

static void need_loops(void)
{
    if (why_no_loop_over_nbd())
        cr_skip_test("%s", why_no_loop_over_nbd());
}

TestSuite(first_answer, .init = need_loops, .timeout = 300);

typedef struct {
    const char *victim, *noisy;
} Devices;

static pid_t read_from(Arena *arena, const char *device, const char *options)
{
    return load_start_on(
        arena, device, NULL,
        text_of("ioengine=libaio\ndirect=1\nfilename=/dev/%s\n%s", device, options));
}

/* The dates are ISO ones, since 03/04 would need a flag on some days and not on others. */
static const char *record(const char *name, Devices devices, const char *reports)
{
    return scratch_file(
        name, output_of(run_program(WORDS("env", "S_TIME_FORMAT=ISO", "iostat", "-x", "-t",
                                          devices.victim, devices.noisy, "1", reports))));
}

static double limit_from(const char *recording, Devices devices)
{
    const char *site =
        scratch_file("site.yaml", output_of(HEADROOM("init", recording, "--pool", "disk=loop*")));
    AUTO_JSON json_t *plan = json_of(HEADROOM("plan", site, "--json"));
    const json_t *actions = json_object_get(plan, "actions"), *action = json_array_get(actions, 0);
    assert_contains(json_string_value(json_array_get(json_object_get(plan, "warnings"), 0)),
                    "assumes that the recorded load goes on");
    cr_assert_eq(json_array_size(actions), 1, "%s%s", text_in(site), text_in(recording));
    cr_assert_str_eq(json_get_text(action, "kind"), "throttle");
    cr_assert_str_eq(json_get_text(action, "workload"), devices.noisy);
    assert_contains(json_get_text(action, "reason"), text_of("%s would miss", devices.victim));
    return json_get_figure(json_array_get(json_object_get(action, "limits"), 0), "iops");
}

Test(first_answer, names_the_noisy_device_whether_or_not_the_disk_was_ever_seen_calm)
{
    enum { MOST_IOPS = 125 }; /* of a disk that seeks for 8 ms */
    /* The disk cannot stop while the devices hold it, so it is left to end with the test. */
    Arena arena = {.disk = disk_serve_with(WORDS("seek=8ms"))};
    Devices devices = {loop_on_disk("victim"), loop_on_disk("noisy")};
    read_from(&arena, devices.victim, LIGHT_LOAD);
    read_from(&arena, devices.noisy, HEAVY_LOAD "startdelay=6\n");
    const char *partly = record("partly.txt", devices, "15");
    const char *always = record("always.txt", devices, "9");
    loads_stop(&arena);
    double limits[] = {limit_from(partly, devices), limit_from(always, devices)};
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        cr_assert(limits[i] >= 1 && limits[i] < 0.8 * MOST_IOPS, "%g", limits[i]);
}
