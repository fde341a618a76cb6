/* headroom simulate, as the real program. */
#include "tests/support/support.h"

#define LIVE_SITE (SOURCE_DIR "/examples/live.yaml")
#define SURGE "--window", "5m", "--fault", "surge: backup, at: 1m, for: 3m, factor: 8"

static double figure_of(const json_t *result, size_t policy, const char *key)
{
    return json_get_figure(json_array_get(json_object_get(result, "policies"), policy), key);
}

Test(simulate, policies_stand_side_by_side_and_a_seed_gives_the_same_run)
{
    AUTO_JSON json_t *result = json_of(
        HEADROOM("simulate", LIVE_SITE, SURGE, "--policy", "none,chameleon,triage", "--json"));
    cr_assert(json_get_flag(result, "simulated"));
    assert_near(figure_of(result, 0, "hours_missed") * HOUR, 180, 0.02);
    cr_assert(figure_of(result, 1, "hours_missed") * HOUR < 10 &&
              figure_of(result, 2, "hours_missed") * HOUR < 30);
    const char *first = output_of(
        HEADROOM("simulate", LIVE_SITE, SURGE, "--csv", "--policy", "control", "--seed", "7"));
    cr_assert_eq(count_of(first, "\n"), 1 + 2 * 300);
    cr_assert_str_eq(first, output_of(HEADROOM("simulate", LIVE_SITE, SURGE, "--csv", "--policy",
                                               "control", "--seed", "7")));
    cr_assert_str_neq(first, output_of(HEADROOM("simulate", LIVE_SITE, SURGE, "--csv", "--policy",
                                                "control", "--seed", "8")));
    assert_prints(HEADROOM("simulate", LIVE_SITE, SURGE), "Simulated, not measured");
}

Test(simulate, bad_input_names_its_cause)
{
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--policy", "best"), 2, "no policy \"best\"");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--policy", "unexpected"), 2,
                   "needs a controller");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--fault", "surge: nobody, factor: 2"), 2,
                   "nobody");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--fault", "slow: array"), 2,
                   "needs a \"factor\"");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--fault", "silent: orders, at: 2h"), 2,
                   "after the window");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--noise", "3"), 2, "--noise \"3\"");
    assert_refused(HEADROOM("simulate", LIVE_SITE, "--trace", "nobody=x"), 2,
                   "a workload of the site");
    assert_refused(
        HEADROOM("simulate",
                 scratch_file("bare.yaml", "pools: [{name: a}]\nworkloads: [{name: w, pool: a}]")),
        2, "nothing says how fast pool \"a\" is");
}
