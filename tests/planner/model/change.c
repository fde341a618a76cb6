/* Pools that change, and samples with holes. */
#include "tests/planner/fixture.h"

enum { HOURS = 720 };

/* `slowness` gives how many times as long each request takes, by the hour. */
static Models models_with(double (*slowness)(int hour))
{
    AUTO(samples_free) SampleSet samples = {0};
    Random random = {1};
    for (int hour = 0; hour < HOURS; hour++) {
        double iops = random_between(&random, 50, 350), factor = slowness(hour);
        add_sample(&samples, "w", MONDAY + hour * HOUR, iops)->latency_ms =
            2 * factor / (1 - factor * iops / 1000) * exp(0.05 * random_normal(&random));
    }
    return models_of(NULL, &samples);
}

static double slower_at_the_end(int hour)
{
    return hour >= 620 ? 2 : 1;
}

static double slow_at_weekends(int hour)
{
    return (hour + 120) % 168 >= 120 ? 1.6 : 1;
}

static double slow_for_a_while(int hour)
{
    return hour >= 400 && hour < 500 ? 2 : 1;
}

static double steady(int hour)
{
    return hour >= 0;
}

static double latency_ms_at(const ComponentModel *model, double iops)
{
    return 1000 * component_predict(model, &model->fit.usual, iops, NAN).latency_s;
}

Test(change, a_pool_that_has_become_slower_is_learned_anew_and_says_so)
{
    AUTO(models_free) Models learned = models_with(slower_at_the_end);
    AUTO_JSON json_t *json = models_to_json(&learned);
    AUTO(models_free) Models models = {0};
    cr_assert(models_from_json(json, &models, &(Error){0}));
    cr_assert_eq(models.components->changed_at, MONDAY + 620 * HOUR);
    assert_near(latency_ms_at(models.components, 300), 10, 0.1);
    AUTO_FREE char *note = component_change_note(models.components);
    assert_contains(note, "w changed on 30 Jan 20:00 UTC, and is about 2.");
}

Test(change, what_recurs_or_has_passed_is_no_change)
{
    double (*const cases[])(int) = {steady, slow_at_weekends, slow_for_a_while};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(models_free) Models models = models_with(cases[i]);
        cr_assert_eq(models.components->change_factor, 0, "case %zu", i);
    }
}

Test(change, a_missing_row_does_not_blend_its_neighbours)
{
    AUTO(samples_free) SampleSet samples = {0};
    for (int minute = 0; minute < 400; minute++)
        if (minute % 5 == 0 || minute % 5 == 1 || minute % 5 == 3)
            add_sample(&samples, "w", MONDAY + minute * MINUTE, 100 + minute)->latency_ms = 2;
    AUTO(models_free) Models models = models_of(NULL, &samples);
    cr_assert_eq(models.components->observations, samples.count);
}
