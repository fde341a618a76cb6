#include "agent/clock.h"

#include "tests/support/support.h"

#define BOOT 1.8e9

Test(clock, it_follows_drift_and_a_jump_only_if_the_server_agrees_or_was_never_heard)
{
    Clock clock = {0};
    cr_assert_eq(clock_read(&clock, 1000 + 10, 10), 1010);
    cr_assert_eq(clock_read(&clock, BOOT + 11, 11), BOOT + 11);
    clock_hear(&clock, BOOT + 12, 12);
    cr_assert_eq(clock_read(&clock, BOOT + 13.5, 13), BOOT + 13.5);
    cr_assert_eq(clock_read(&clock, BOOT + 14 - 60, 14), BOOT + 14.5);
    cr_assert_eq(clock_read(&clock, BOOT + 15 + HOUR, 15), BOOT + 15.5);
    clock_hear(&clock, NAN, 16); /* an older server */
    cr_assert_eq(clock_read(&clock, BOOT + 16 + HOUR, 16), BOOT + 16.5);
    clock_hear(&clock, BOOT + 17 + HOUR, 17);
    cr_assert_eq(clock_read(&clock, BOOT + 17 + HOUR, 17), BOOT + 17 + HOUR);
    clock_hear(&clock, BOOT, 18); /* the server's jumps alone */
    cr_assert_eq(clock_read(&clock, BOOT + 18 + HOUR, 18), BOOT + 18 + HOUR);
}

Test(clock, when_every_clock_is_set_back_it_knows_the_times_that_have_samples_already)
{
    Clock clock = {0};
    clock_read(&clock, BOOT + 10, 10);
    clock_hear(&clock, BOOT + 100 - 20, 100);
    cr_assert_not(clock_has_given(&clock, BOOT + 50));
    cr_assert_eq(clock_read(&clock, BOOT + 100 - 20, 100), BOOT + 80);
    cr_assert(clock_has_given(&clock, BOOT + 80) && clock_has_given(&clock, BOOT + 100));
    cr_assert_not(clock_has_given(&clock, BOOT + 101));

    clock_hear(&clock, BOOT + DAY + 200, 200); /* a day ahead, and right again */
    clock_read(&clock, BOOT + DAY + 200, 200);
    clock_hear(&clock, BOOT + 210, 210);
    cr_assert_not(clock_has_given(&clock, clock_read(&clock, BOOT + 210, 210)));
}

Test(clock, it_knows_those_times_after_a_restart_too)
{
    const char *path = scratch_path("sampled");
    for (int run = 0; run < STRETCHES_KEPT + 2; run++) {
        Clock clock = {0};
        clock_load(&clock, path);
        clock_save(&clock, clock_read(&clock, BOOT + 100 * run, 1) + 50, path);
    }
    Clock clock = {0};
    clock_load(&clock, path);
    cr_assert(clock_has_given(&clock, BOOT + 250) && clock_has_given(&clock, BOOT + 950));
    cr_assert_not(clock_has_given(&clock, BOOT + 860) || clock_has_given(&clock, BOOT + 951));
}
