#include "common/site.h"
#include "tests/support/support.h"

static bool parse(const char *automation, Site *site, Error *error)
{
    const char *text = text_of("pools: [{name: p}]\nworkloads: []\nautomation: {%s}", automation);
    return site_parse(text, strlen(text), "site.yaml", site, error);
}

static Time wait_at(const Site *site, const char *when)
{
    Time local;
    cr_assert(time_parse(when, &local, &(Error){0}));
    return change_window_wait(&site->automation, local);
}

Test(automation, by_default_a_person_approves_and_one_move_runs_at_any_time)
{
    AUTO(site_free) Site site = {0};
    cr_assert(parse("", &site, &(Error){0}));
    for (ActionKind kind = 0; kind < ACTION_KINDS; kind++)
        cr_assert_eq(site.automation.modes[kind], MODE_APPROVE);
    cr_assert(site.automation.max_moves == 1 && site.automation.lease == 60);
    cr_assert_eq(wait_at(&site, "2026-01-05T12:00:00Z"), 0);
}

Test(automation, a_change_window_runs_past_midnight_from_the_day_that_it_opens)
{
    AUTO(site_free) Site site = {0};
    cr_assert(parse("change_windows: [{days: [Fri], from: '22:00', to: '6:00'}, {days: [sunday]}]",
                    &site, &(Error){0}));
    cr_assert_eq(wait_at(&site, "2026-01-09T05:00:00Z"), 17 * HOUR); /* a Friday */
    cr_assert_eq(wait_at(&site, "2026-01-09T22:00:00Z"), 0);
    cr_assert_eq(wait_at(&site, "2026-01-10T05:59:59Z"), 0);
    cr_assert_eq(wait_at(&site, "2026-01-10T06:00:00Z"), 18 * HOUR);
    cr_assert_eq(wait_at(&site, "2026-01-11T23:59:59Z"), 0);
    cr_assert_eq(wait_at(&site, "2026-01-12T00:00:00Z"), 4 * DAY + 22 * HOUR);
}

Test(automation, a_fault_is_refused_with_its_line_and_cause)
{
    static const char *const cases[][2] = {
        {"migrate: yes", "migrate has no mode \"yes\""},
        {"change_windows: [{days: [mon-fri]}]", "not a day of the week"},
        {"change_windows: [{days: []}]", "is empty"},
        {"change_windows: [{from: 10pm}]", "not a time of day"},
        {"change_windows: [{from: '24:01'}]", "not a time of day"},
        {"change_windows: [{from: '8:00', to: '08:00'}]", "must open before it closes"},
        {"max_moves: 1.5", "not a whole number"},
        {"lease: 1s", "from 3s to 1h"},
        {"replan_every: 7", "has no unit"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(site_free) Site site = {0};
        Error error;
        cr_assert_not(parse(cases[i][0], &site, &error), "%s", cases[i][0]);
        assert_contains(error.message, "site.yaml:3: ");
        assert_contains(error.message, cases[i][1]);
    }
}
