#include "planner/forecast/forecast.h"
#include "common/numbers.h"
#include "planner/forecast/arima.h"
#include "tests/planner/fixture.h"

enum { HOURS = 168, WEEKS = 6 };

static double office_hours(int hour)
{
    return hour % HOURS < 120 && hour % 24 >= 9 && hour % 24 < 17 ? 1000 : 100;
}

static double growing(int hour)
{
    return office_hours(hour) * (1 + 0.02 * hour / 24);
}

static SampleSet history_of(double (*demand)(int), int hours, double noise)
{
    SampleSet samples = {0};
    Random random = {11};
    for (int hour = 0; hour < hours; hour++)
        add_sample(&samples, "a", MONDAY + hour * HOUR,
                   demand(hour) * (1 + noise * random_normal(&random)));
    return samples;
}

static Forecast next_week(const SampleSet *samples, int from_hour)
{
    Forecast forecast;
    forecast_demand((SampleRun){samples->items, samples->count},
                    &(ForecastRequest){MONDAY + from_hour * HOUR, HOUR, HOURS, false, 2},
                    &forecast);
    for (size_t i = 0; forecast.grade != HISTORY_NONE && i < HOURS; i++)
        cr_assert(0 <= forecast.low[i] && forecast.low[i] <= forecast.median[i] &&
                  forecast.median[i] <= forecast.high[i] && isfinite(forecast.high[i]));
    return forecast;
}

static double miss(const Forecast *forecast, double (*demand)(int), int from_hour)
{
    double missed = 0, total = 0;
    for (int hour = 0; hour < HOURS; hour++) {
        missed += fabs(forecast->median[hour] - demand(from_hour + hour));
        total += demand(from_hour + hour);
    }
    return missed / total;
}

Test(forecast, a_weekly_rhythm_is_found_and_its_interval_covers_nine_tenths)
{
    AUTO(samples_free) SampleSet samples = history_of(office_hours, (WEEKS + 1) * HOURS, 0.1);
    AUTO(forecast_free) Forecast forecast = next_week(&samples, WEEKS * HOURS);
    cr_assert_eq(forecast.grade, HISTORY_ENOUGH);
    cr_assert_lt(miss(&forecast, office_hours, 0), 0.05);
    double covered = 0;
    for (int hour = 0; hour < HOURS; hour++) {
        double actual = samples.items[WEEKS * HOURS + hour].iops;
        covered += forecast.low[hour] <= actual && actual <= forecast.high[hour];
    }
    assert_near(covered / HOURS, 0.91, 0.07);
}

Test(forecast, growth_is_carried_forward)
{
    AUTO(samples_free) SampleSet samples = history_of(growing, WEEKS * HOURS, 0.05);
    AUTO(forecast_free) Forecast forecast = next_week(&samples, (WEEKS + 3) * HOURS);
    cr_assert_lt(miss(&forecast, growing, (WEEKS + 3) * HOURS), 0.06);
}

Test(forecast, samples_from_the_start_on_are_not_looked_at)
{
    AUTO(samples_free) SampleSet samples = history_of(office_hours, WEEKS * HOURS, 0);
    for (int hour = 0; hour < HOURS; hour++)
        add_sample(&samples, "a", MONDAY + (WEEKS * HOURS + hour) * HOUR, 1e6);
    AUTO(forecast_free) Forecast forecast = next_week(&samples, WEEKS * HOURS);
    cr_assert_lt(miss(&forecast, office_hours, 0), 0.02);
}

Test(forecast, a_gap_is_not_idleness_and_one_burst_is_not_a_pattern)
{
    AUTO(samples_free) SampleSet samples = history_of(office_hours, WEEKS * HOURS, 0.02);
    for (int hour = 4 * HOURS; hour < 5 * HOURS + 60; hour++)
        samples.items[hour].iops = NAN;
    samples.items[5 * HOURS + 100].iops = 50000;
    AUTO(forecast_free) Forecast forecast = next_week(&samples, WEEKS * HOURS);
    cr_assert_lt(miss(&forecast, office_hours, 0), 0.1);
}

Test(forecast, throttled_hours_do_not_lower_demand)
{
    AUTO(samples_free) SampleSet samples = history_of(office_hours, WEEKS * HOURS, 0.02);
    for (Sample *sample = samples.items + 3 * HOURS; sample < samples.items + samples.count;
         sample++) {
        sample->limit_iops = 400;
        sample->iops = fmin(sample->iops, 400);
    }
    AUTO(forecast_free) Forecast forecast = next_week(&samples, WEEKS * HOURS);
    assert_near(forecast.median[12], 1000, 0.1);
}

Test(forecast, an_idle_workload_stays_idle)
{
    AUTO(samples_free) SampleSet samples = {0};
    for (int hour = 0; hour < WEEKS * HOURS; hour++)
        add_sample(&samples, "a", MONDAY + hour * HOUR, 0);
    AUTO(forecast_free) Forecast forecast = next_week(&samples, WEEKS * HOURS);
    cr_assert_eq(mean(forecast.high, HOURS), 0);
}

Test(forecast, every_short_history_gets_its_grade_and_a_sane_answer)
{
    static const struct {
        int hours;
        HistoryGrade grade;
    } cases[] = {{0, HISTORY_NONE},       {1, HISTORY_TOO_SHORT},   {47, HISTORY_TOO_SHORT},
                 {48, HISTORY_NO_WEEKLY}, {170, HISTORY_NO_WEEKLY}, {336, HISTORY_ENOUGH}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(samples_free) SampleSet samples = history_of(office_hours, cases[i].hours, 0.05);
        AUTO(forecast_free) Forecast forecast = next_week(&samples, cases[i].hours);
        cr_assert_eq(forecast.grade, cases[i].grade, "for %d hours", cases[i].hours);
        cr_assert(!cases[i].hours ||
                  (mean(forecast.median, HOURS) > 50 && mean(forecast.median, HOURS) < 1000));
    }
}

Test(forecast, a_daily_peak_shorter_than_a_step_is_not_averaged_away)
{
    AUTO(samples_free) SampleSet samples = {0};
    for (Time at = 0; at < 3 * WEEK; at += 5 * MINUTE)
        add_sample(&samples, "a", MONDAY + at, at % DAY / (10 * MINUTE) == 12 ? 3000 : 100);
    AUTO(forecast_free) Forecast forecast;
    forecast_demand((SampleRun){samples.items, samples.count},
                    &(ForecastRequest){MONDAY + 3 * WEEK, DAY, 1, true, 0}, &forecast);
    assert_near(forecast.median[0], 3000, 0.2);
}

Test(forecast, arima_alone_follows_a_daily_season)
{
    double iops[10 * 24], ahead[24];
    Random random = {2};
    for (size_t hour = 0; hour < COUNT_OF(iops); hour++)
        iops[hour] = office_hours((int)hour % 24) * (1 + 0.05 * random_normal(&random));
    arima_forecast(iops, COUNT_OF(iops), ahead, 24);
    assert_near(ahead[12], 1000, 0.1);
    assert_near(ahead[22], 100, 0.2);
}
