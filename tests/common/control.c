/* A site's "control", and the readings that controllers go by. */
#include "common/reading.h"
#include "common/site.h"
#include "tests/support/support.h"

static ControlSettings settings_of(const char *top, const char *of_pool)
{
    const char *text = text_of("%s\npools: [{name: p, %s}]\nworkloads: []", top, of_pool);
    AUTO(site_free) Site site = {0};
    Error error;
    cr_assert(site_parse(text, strlen(text), "site.yaml", &site, &error), "%s", error.message);
    return site_control(&site, 0);
}

Test(control, a_site_that_does_not_ask_for_it_is_only_watched)
{
    ControlSettings plain = settings_of("", "");
    cr_assert(plain.controller == CONTROLLER_CHAMELEON && plain.mode == CONTROL_WATCH &&
              plain.interval == 5);
    cr_assert_eq(settings_of("control: chameleon", "").mode, CONTROL_ACT);
    cr_assert_eq(settings_of("automation: {throttle: automatic}", "").mode, CONTROL_ACT);
    cr_assert_eq(settings_of("automation: {throttle: advise}", "control: {mode: act}").mode,
                 CONTROL_WATCH);
    cr_assert_eq(settings_of("live_control: false", "").controller, CONTROLLER_NONE);
}

Test(control, a_pool_changes_only_the_keys_that_it_names)
{
    ControlSettings own = settings_of("control: {interval: 2s, mode: planned}", "control: Triage");
    cr_assert(own.controller == CONTROLLER_TRIAGE && own.interval == 2 &&
              own.mode == CONTROL_PLANNED);
}

Test(control, a_bad_key_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"control: camelion", "camelion"},
        {"control: {interval: 61s}", "from 1s to 60s"},
        {"control: {interval: 500ms}", "interval"},
        {"control: {concurrency: 2.5}", "whole number"},
        {"control: {regions: {lucky: 0}}", "lucky"},
        {"control: {mode: on}", "mode"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text = text_of("pools: [{name: p}]\nworkloads: []\n%s", cases[i][0]);
        Error error;
        cr_assert(!site_parse(text, strlen(text), "site.yaml", &(Site){0}, &error), "%s",
                  cases[i][0]);
        assert_contains(error.message, "site.yaml:3");
        assert_contains(error.message, cases[i][1]);
    }
}

Test(reading, hosts_add_their_rates_and_weigh_their_latencies_by_requests)
{
    Reading sum = {.seconds = 5, .iops = 300, .latency_ms = 2};
    reading_add_host(&sum, &(Reading){.seconds = 5, .iops = 100, .latency_ms = 10});
    cr_assert(sum.seconds == 5 && sum.iops == 400 && sum.latency_ms == 4);
    AUTO_JSON json_t *json = reading_to_json(&sum);
    cr_assert_eq(reading_from_json(json).latency_ms, 4);
    json_put_figure(json, "latency_ms", -1);
    cr_assert(isnan(reading_from_json(json).latency_ms));
    json_put_figure(json, "iops", -1);
    cr_assert_eq(reading_from_json(json).seconds, 0);
}
