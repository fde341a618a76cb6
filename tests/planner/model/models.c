#include "tests/planner/fixture.h"

#define SPEC "spec: {latency: 2ms, read_iops: 4000, write_iops: 2000, bandwidth: 400MiB/s}"

static const IoMix small_reads = {4 * KIB, 1, 0, NAN};

/* The device of SPEC. */
static double true_busy(double iops, const IoMix *mix)
{
    double seek_s = mix->read / 4000 + (1 - mix->read) / 2000;
    return iops * ((1 - mix->sequential) * seek_s + mix->size_bytes / (400 * MIB));
}

static double true_latency_ms(double iops, const IoMix *mix)
{
    return 2 / (1 - true_busy(iops, mix));
}

static Sample *add_load(SampleSet *samples, const char *name, int minute, double iops,
                        const IoMix *mix)
{
    Sample *sample = add_sample(samples, name, MONDAY + minute * MINUTE, iops);
    sample->pool = names_add(&samples->names, "p");
    sample->read_iops = iops * mix->read;
    sample->read_bytes_per_second = iops * mix->read * mix->size_bytes;
    sample->write_bytes_per_second = iops * (1 - mix->read) * mix->size_bytes;
    sample->sequential = mix->sequential;
    sample->latency_ms = true_latency_ms(iops, mix);
    return sample;
}

/* Every kind of mix, with 5% of noise, up to `most_busy`. */
static void add_varied_loads(SampleSet *samples, int count, double most_busy)
{
    Random random = {7};
    for (int i = 0; i < count; i++) {
        IoMix mix = {4 * KIB * pow(2, floor(random_between(&random, 0, 6))),
                     random_between(&random, 0, 1), random_between(&random, 0, 0.9), NAN};
        double iops = random_between(&random, 0.02, most_busy) / true_busy(1, &mix);
        add_load(samples, "a", i, iops, &mix)->latency_ms *= 1 + 0.05 * random_normal(&random);
    }
}

static double predicted_ms(const Models *models, const char *name, const IoMix *mix, double iops)
{
    return 1000 * component_predict(models_component(models, name), mix, iops, NAN).latency_s;
}

Test(models, a_spec_alone_means_what_the_manual_says)
{
    AUTO(site_free) Site site = site_of("pools: [{name: p, " SPEC "}]\nworkloads: []");
    AUTO(models_free) Models models = models_of(&site, &(SampleSet){0});
    IoMix mix = {16 * KIB, 0.7, 0.2, NAN};
    cr_assert_eq(models.components[0].basis, BASIS_SPEC);
    assert_near(predicted_ms(&models, "p", &mix, 2000), true_latency_ms(2000, &mix), 1e-6);
}

Test(models, rate_size_reads_and_sequence_are_all_learned)
{
    AUTO(samples_free) SampleSet samples = {0};
    add_varied_loads(&samples, 400, 0.85);
    AUTO(models_free) Models models = models_of(NULL, &samples);
    const ComponentModel *model = models_component(&models, "p");
    cr_assert(model->basis == BASIS_MEASURED && !model->advice);
    cr_assert(model->error > 0.02 && model->error < 0.07, "error %g", model->error);
    const IoMix mixes[] = {small_reads, {4 * KIB, 0, 0, NAN}, {128 * KIB, 0.5, 0.8, NAN}};
    for (size_t i = 0; i < COUNT_OF(mixes); i++) {
        double iops = 0.6 / true_busy(1, &mixes[i]);
        assert_near(predicted_ms(&models, "p", &mixes[i], iops), 5, 0.1);
    }
}

Test(models, beyond_the_loads_seen_throughput_saturates_and_latency_keeps_rising)
{
    AUTO(samples_free) SampleSet samples = {0};
    add_varied_loads(&samples, 400, 0.5);
    AUTO(models_free) Models models = models_of(NULL, &samples);
    const ComponentModel *model = models_component(&models, "p");
    Prediction last = {0};
    for (int outstanding = 1; outstanding <= 4096; outstanding *= 2) {
        Prediction next = component_predict(model, &small_reads, NAN, outstanding);
        cr_assert_gt(next.latency_s, last.latency_s);
        last = next;
    }
    cr_assert(last.extrapolated);
    assert_near(last.iops, 1 / true_busy(1, &small_reads), 0.15);
    cr_assert(component_predict(model, &small_reads, 20000, NAN).saturated);
}

Test(models, measurements_correct_a_spec_that_is_wrong)
{
    AUTO(site_free)
    Site site = site_of("pools: [{name: p, spec: {latency: 1ms, read_iops: 20000, write_iops: "
                        "10000, bandwidth: 1GiB/s}}]\nworkloads: [{name: a, pool: p}]");
    AUTO(samples_free) SampleSet samples = {0};
    add_varied_loads(&samples, 300, 0.85);
    AUTO(models_free) Models models = models_of(&site, &samples);
    assert_near(predicted_ms(&models, "p", &small_reads, 2500), true_latency_ms(2500, &small_reads),
                0.15);
}

Test(models, with_too_little_data_it_says_what_would_help)
{
    AUTO(samples_free) SampleSet samples = {0};
    for (int i = 0; i < 100; i++)
        add_sample(&samples, "no-latency", MONDAY + i * MINUTE, 5000);
    for (int i = 0; i < 12; i++)
        add_load(&samples, "a", i, 100 + 200 * i, &small_reads);
    AUTO(models_free) Models models = models_of(NULL, &samples);
    cr_assert_eq(models_component(&models, "no-latency")->basis, BASIS_PRIOR);
    assert_contains(models_component(&models, "no-latency")->advice, "latency_ms");
    assert_contains(models_component(&models, "p")->advice, "only 12 samples");
}

Test(models, time_spent_in_a_throttle_does_not_teach_the_pool)
{
    AUTO(samples_free) SampleSet samples = {0};
    add_varied_loads(&samples, 200, 0.8);
    for (int i = 200; i < 500; i++) {
        Sample *sample = add_load(&samples, "a", i, 360, &small_reads);
        sample->latency_ms = 90;
        sample->limit_iops = 400;
        sample->throttled = 1;
    }
    AUTO(models_free) Models models = models_of(NULL, &samples);
    assert_near(predicted_ms(&models, "p", &small_reads, 360), 2.2, 0.1);
    assert_near(models_workload(&models, "a")->throttle_achieved, 0.9, 0.01);
}

Test(models, cache_hits_are_learned_to_be_cheap)
{
    AUTO(samples_free) SampleSet samples = {0};
    Random random = {3};
    for (int i = 0; i < 400; i++) {
        double hit = random_between(&random, 0, 0.9), iops = random_between(&random, 200, 3300);
        Sample *sample = add_load(&samples, "a", i, iops, &small_reads);
        sample->cache_hit = hit;
        sample->latency_ms = true_latency_ms(iops * (1 - hit), &small_reads);
    }
    AUTO(models_free) Models models = models_of(NULL, &samples);
    assert_near(predicted_ms(&models, "p", &(IoMix){4 * KIB, 1, 0, 0.1}, 3000), 6.7, 0.15);
    assert_near(predicted_ms(&models, "p", &(IoMix){4 * KIB, 1, 0, 0.8}, 3000), 2.4, 0.15);
}

Test(models, the_load_that_reaches_a_component_is_learned_for_each_workload)
{
    AUTO(samples_free) SampleSet samples = {0};
    Random random = {5};
    for (int i = 0; i < 200; i++) {
        double cached = random_between(&random, 0, 1000),
               mirrored = random_between(&random, 0, 500);
        add_load(&samples, "cached", i, cached, &small_reads);
        add_load(&samples, "mirrored", i, mirrored, &small_reads);
        add_sample(&samples, "p", MONDAY + i * MINUTE, 0.3 * cached + 2 * mirrored)->is_component =
            true;
    }
    AUTO(models_free) Models models = models_of(NULL, &samples);
    assert_near(workload_load_factor(models_workload(&models, "cached"), "p"), 0.3, 0.05);
    assert_near(workload_load_factor(models_workload(&models, "mirrored"), "p"), 2, 0.05);
}

Test(models, a_components_latency_is_not_blamed_on_the_pool)
{
    AUTO(site_free)
    Site site = site_of("components: [{name: link, spec: {latency: 3ms, read_iops: 1e9, write_iops:"
                        " 1e9, bandwidth: 1TiB/s}}]\npools: [{name: p}]\n"
                        "workloads: [{name: a, pool: p, path: [link]}]");
    AUTO(samples_free) SampleSet samples = {0};
    for (int i = 0; i < 150; i++)
        add_load(&samples, "a", i, 20.0 * (i + 1), &small_reads)->latency_ms += 3;
    AUTO(models_free) Models models = models_of(&site, &samples);
    assert_near(predicted_ms(&models, "p", &small_reads, 100), 2.05, 0.05);
}

Test(models, what_a_copy_costs_a_pool_is_learned)
{
    AUTO(site_free) Site site = site_of("pools: [{name: p, " SPEC "}]\nworkloads: []");
    AUTO(samples_free) SampleSet samples = {0};
    Random random = {9};
    for (int i = 0; i < 300; i++) {
        double copy = i % 2 ? random_between(&random, 10, 60) * MIB : 0;
        Sample *sample =
            add_load(&samples, "p", i, random_between(&random, 100, 1800), &small_reads);
        sample->is_component = true;
        sample->pool = NO_NAME;
        sample->copy_write_bytes_per_second = copy;
        sample->latency_ms = 2 / (1 - true_busy(sample->iops, &small_reads) - copy / (150 * MIB));
    }
    AUTO(models_free) Models models = models_of(&site, &samples);
    assert_near(1 / models_component(&models, "p")->fit.copy_write_byte_s, 150 * MIB, 0.1);
}

Test(models, stored_models_predict_the_same)
{
    AUTO(samples_free) SampleSet samples = {0};
    add_varied_loads(&samples, 400, 0.85);
    /* A bump that no queueing curve has, so that the SVM's correction is in play. */
    for (Sample *sample = samples.items; sample < samples.items + samples.count; sample++)
        sample->latency_ms *= fabs(sample->read_iops / sample->iops - 0.5) < 0.2 ? 1.6 : 1;
    AUTO(models_free) Models models = models_of(NULL, &samples);
    AUTO(models_free) Models back = {0};
    AUTO_JSON json_t *json = models_to_json(&models);
    AUTO_FREE char *text = json_dumps(json, 0);
    Error error;
    AUTO_JSON json_t *parsed = json_parse(text, strlen(text), &error);
    cr_assert(models_from_json(parsed, &back, &error), "%s", error.message);
    IoMix mixed = {16 * KIB, 0.5, 0.3, NAN};
    cr_assert_eq(predicted_ms(&back, "p", &mixed, 900), predicted_ms(&models, "p", &mixed, 900));
    assert_near(predicted_ms(&back, "p", &mixed, 900), 1.6 * true_latency_ms(900, &mixed), 0.15);
    cr_assert_eq(back.components[0].error, models.components[0].error);
}

/* Clients keep up to `most` requests outstanding, and the device's speed wanders by 15%. */
static void add_closed_loads(SampleSet *samples, Random *random, int count, double most)
{
    for (int i = 0; i < count; i++) {
        double outstanding = pow(most, random_between(random, 0, 1));
        double latency_s =
            (0.002 + outstanding * true_busy(1, &small_reads)) * exp(0.15 * random_normal(random));
        add_load(samples, "a", i, outstanding / latency_s, &small_reads)->latency_ms =
            1000 * latency_s;
    }
}

Test(models, a_closed_loop_is_seen_in_any_stretch_of_it_and_given_its_own_error)
{
    Random random = {11};
    for (int stretch = 0; stretch < 10; stretch++) {
        AUTO(samples_free) SampleSet samples = {0};
        add_closed_loads(&samples, &random, 56, 2000);
        AUTO(models_free) Models models = models_of(NULL, &samples);
        const ComponentModel *model = models_component(&models, "p");
        cr_assert(model->fit.closed_loop && model->error < 0.25, "%d: %g", stretch, model->error);
    }
}

Test(models, a_limit_that_changed_within_a_sample_says_nothing_of_what_limits_achieve)
{
    AUTO(samples_free) SampleSet samples = {0};
    for (int i = 0; i < 200; i++) {
        Sample *sample = add_sample(&samples, "w", MONDAY + 10 * i, i % 2 ? 300 : 480);
        sample->limit_iops = i / 2 % 2 ? 300 : 250;
        sample->iops = i % 2 ? sample->limit_iops : 480;
        sample->throttled = 1;
    }
    AUTO(models_free) Models models = models_of(NULL, &samples);
    assert_near(models_workload(&models, "w")->throttle_achieved, 1, 0.02);
}
