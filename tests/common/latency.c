/* Histograms, and the percentiles of samples. */
#include "common/histogram.h"
#include "common/percentile.h"
#include "tests/support/support.h"

Test(histogram, quantiles_are_within_a_bucket_from_microseconds_to_a_minute)
{
    for (int power = -4; power <= 1; power++) {
        Histogram histogram = {0};
        double longest_s = 6 * pow(10, power);
        for (int i = 1; i <= 1000; i++)
            histogram_add(&histogram, longest_s * i / 1000);
        assert_near(histogram_mean(&histogram), 0.5005 * longest_s, 1e-9);
        assert_near(histogram_quantile(&histogram, 0.5), 0.5 * longest_s, 0.02);
        assert_near(histogram_quantile(&histogram, 0.99), 0.99 * longest_s, 0.125);
    }
}

Test(histogram, it_survives_json_and_gives_what_came_since)
{
    Histogram earlier = {0};
    cr_assert(isnan(histogram_mean(&earlier)) && isnan(histogram_quantile(&earlier, 0.5)));
    histogram_add(&earlier, 0);
    histogram_add(&earlier, 1e6);
    AUTO_JSON json_t *json = histogram_to_json(&earlier);
    Histogram later = histogram_from_json(json);
    cr_assert_arr_eq(later.counts, earlier.counts, sizeof later.counts);
    histogram_add(&later, 0.004);
    Histogram since = histogram_since(&later, &earlier);
    assert_near(histogram_quantile(&since, 0.999), 0.004, 0.125);
}

Test(percentile, it_is_read_or_interpolated_or_else_taken_from_the_mean)
{
    Sample sample = {.latency_ms = 2, .percentiles_ms = {1, 6, 10, NAN}};
    cr_assert_eq(sample_latency_at(&sample, 99, 3), 10);
    assert_near(sample_latency_at(&sample, 90, 3), 1 + 5 * log(5) / log(10), 1e-9);
    cr_assert_eq(sample_latency_at(&sample, 99.9, 3), 6);
    cr_assert_eq(sample_latency_at(&sample, NAN, 1), 2);
}
