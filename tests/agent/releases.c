/* The files of tests/releases that only count while no server answers. tests/server has the rest.
 */
#include <unistd.h>

#include "agent/clock.h"
#include "agent/triage/triage.h"
#include "common/files.h"
#include "tests/support/support.h"

static void check_terms(const char *state_dir)
{
    Settings settings = {.workload_count = 1, .state_dir = (char *)state_dir};
    Watched watched = {.settings = &(WorkloadSettings){.name = "limited", .may_throttle = true}};
    Host host = {.settings = &settings, .workloads = &watched};
    names_add(&settings.workload_names, "limited");
    Triage triage;
    cr_assert(triage_open(&triage, &host, NULL, &(Error){0}));
    cr_assert_eq(triage.pool_count, 1, "%s", state_dir);
    cr_assert_str_eq(triage.pools->name, "a");
    cr_assert(triage.pools->interval == 5 && triage.pools->residents->watched == &watched);
    triage_close(&triage);
    names_free(&settings.workload_names);
}

/* The spool's first sample, of one second, ended in a stretch that the file has. */
static void check_sampled(const char *state_dir)
{
    AUTO(sentences_free) Sentences spool = folder_list(text_of("%s/spool", state_dir), ".csv");
    Time taken;
    cr_assert(
        time_parse(text_of("%.20s", text_next_line(text_in(spool.items[0]))), &taken, &(Error){0}));
    Clock clock = {0};
    clock_load(&clock, text_of("%s/sampled", state_dir));
    cr_assert(clock_has_given(&clock, (double)(taken + 1)) &&
              !clock_has_given(&clock, (double)(taken + HOUR)));
}

Test(releases, triages_terms_and_the_time_that_was_sampled_are_taken_up)
{
    AUTO(sentences_free) Sentences releases = folder_list(SOURCE_DIR "/tests/releases", "");
    size_t checked = 0;
    for (size_t i = 0; i < releases.count; i++) {
        const char *state_dir = text_of("%s/host/agent", releases.items[i]);
        if (access(text_of("%s/triage.json", state_dir), F_OK) != 0)
            continue;
        check_terms(state_dir);
        check_sampled(state_dir);
        checked++;
    }
    cr_assert_gt(checked, 0);
}
