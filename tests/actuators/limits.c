#include <unistd.h>

#include "actuators/held_limit.h"
#include "common/files.h"
#include "tests/support/support.h"

static void assert_limits(Limits limits, double total, double reads, double writes)
{
    cr_assert(limits_equal(&limits, &(Limits){{total, reads, writes}}), "%g, %g and %g",
              limits.iops[LIMIT_TOTAL], limits.iops[LIMIT_READS], limits.iops[LIMIT_WRITES]);
}

Test(limits, a_total_is_split_by_the_mix_and_leaves_an_idle_direction_an_opening)
{
    assert_limits(limits_for(&qemu_throttler, &(Limits){0}, 1000, 0.7), 1000, 0, 0);
    assert_limits(limits_for(&cgroup_throttler, &(Limits){0}, 1000, 0.7), 0, 706, 314);
    assert_limits(limits_for(&cgroup_throttler, &(Limits){0}, 1000, 1), 0, 1000, 20);
}

Test(limits, a_split_that_falls_short_is_raised_but_only_so_far)
{
    double factor = 1;
    for (int round = 0; round < 20; round++)
        factor = split_factor_after(factor, 0.9 * factor);
    assert_near(factor, 1 / 0.9, 0.001);
    cr_assert_eq(split_factor_after(factor, 0.1), factor);
    cr_assert_eq(split_factor_after(1.2, 0.7), 1.25);
}

Test(limits, ours_is_nowhere_looser_than_the_administrators)
{
    assert_limits(limits_for(&qemu_throttler, &(Limits){{400, 0, 0}}, 1000, 0.5), 400, 0, 0);
    assert_limits(limits_for(&qemu_throttler, &(Limits){{0, 0, 50}}, 1000, 0.5), 0, 510, 50);
}

/* runc 3336 */
Test(limits, a_small_one_never_rounds_to_none)
{
    assert_limits(limits_for(&qemu_throttler, &(Limits){0}, 0.2, 0.5), 1, 0, 0);
    assert_limits(limits_for(&libvirt_throttler, &(Limits){0}, 0.2, 0.5), 1, 0, 0);
    assert_limits(limits_for(&cgroup_throttler, &(Limits){0}, 0.2, 1), 0, 2, 2);
}

/* An array's tool, whose limit is the scratch file "limit". With a file "deaf", it sets nothing. */
static Hook array_tool(void)
{
    Hook hook = {.timeout_s = 60};
    sentences_add(&hook.argv, "%s",
                  scratch_script("tool",
                                 "input=$(cat)\ncase $input in\n"
                                 "*read_limit*) cat \"$here/limit\" ;;\n"
                                 "*) [ -e \"$here/deaf\" ] ||"
                                 " echo \"$input\" | jq -c '{iops}' >\"$here/limit\" ;;\nesac"));
    return hook;
}

static bool hold(HeldLimit *held, double iops, Error *error)
{
    AUTO(hook_free) Hook hook = array_tool();
    return limit_hold(held, &(Throttled){"db", &(Address){0}, &hook}, scratch_path("record"), iops,
                      0.5, error);
}

/* Cruise Control 2078 */
Test(held_limit, the_record_alone_puts_back_what_was_there_even_after_a_restart)
{
    const char *limit = scratch_file("limit", "{\"iops\":900}");
    Error error;
    cr_assert(hold(&(HeldLimit){0}, 200, &error), "%s", error.message);
    cr_assert(hold(&(HeldLimit){0}, 300, &error), "%s", error.message);
    assert_contains(text_in(limit), ":300}");
    cr_assert(limit_release(scratch_path("record"), &error), "%s", error.message);
    assert_contains(text_in(limit), ":900}");
    cr_assert_neq(access(scratch_path("record"), F_OK), 0);
}

Test(held_limit, one_that_the_administrator_sets_meanwhile_is_the_one_that_returns)
{
    const char *limit = scratch_file("limit", "{\"iops\":null}");
    HeldLimit held = {0};
    Error error;
    cr_assert(hold(&held, 200, &error));
    scratch_file("limit", "{\"iops\":700}");
    cr_assert(hold(&held, 200, &error));
    assert_contains(text_in(limit), ":200}");
    cr_assert(limit_release(scratch_path("record"), &error));
    assert_contains(text_in(limit), ":700}");
}

Test(held_limit, one_that_does_not_read_back_is_a_failure)
{
    scratch_file("limit", "{\"iops\":900}");
    scratch_file("deaf", "");
    Error error;
    cr_assert_not(hold(&(HeldLimit){0}, 200, &error));
    cr_assert_str_eq(error.message, "a limit of 200 IOPS was set, and reads back as 900");
    scratch_file("limit", "fine");
    cr_assert_not(hold(&(HeldLimit){0}, 200, &error));
    assert_contains(error.message, "must answer read_limit with");
}
