#include "planner/advisor/demand.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/forecast/paths.h"

enum {
    MOST_SLOTS = 9000, /* a year of hours */
    FEWEST_SLOTS = 24,
    MOST_FIGURES = 16 << 20, /* of demand, past which there are fewer paths */
    MOST_KEPT_FIGURES = 2 << 20,
    PEAK_DAYS = 28,
};

static Time default_step(Time window)
{
    static const Time steps[] = {DAY, HOUR, 5 * MINUTE};
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        if (window >= FEWEST_SLOTS * steps[i])
            return steps[i];
    return MINUTE;
}

/* Up to MOST_SLOTS, so fine that no demand changes inside a slot, however coarse the site's step.
 */
void demand_choose_slots(Problem *problem)
{
    const Site *site = problem->site;
    Time window = problem->window.end - problem->window.start;
    Time step = site->step ? site->step : default_step(window);
    Time grain = 0; /* demand changes only at multiples of this; 0 if it never does */
    bool is_forecast = false;
    for (size_t i = 0; i < site->workload_count; i++) {
        const DeclaredDemand *declared = &site->workloads[i].demand;
        is_forecast |= !declared->count;
        if (declared->count != 1)
            grain = time_common_step(grain, declared->count ? declared->every : HOUR);
    }
    step = time_common_step(step, grain);
    problem->step = time_ceil(time_ceil(window, MOST_SLOTS) / MOST_SLOTS, step);
    problem->slot_count = (size_t)(time_ceil(window, problem->step) / problem->step);
    size_t figures = problem->request.is_kept ? MOST_KEPT_FIGURES : MOST_FIGURES;
    size_t affordable = figures / problem->slot_count / size_max(site->workload_count, 1);
    problem->line_count =
        1 + (is_forecast ? size_min(size_max(affordable, FEWEST_PATHS), MOST_PATHS) : 0);
    problem->longest_exact_window = grain % problem->step ? MOST_SLOTS * step : 0;
}

static double declared_peak(const DeclaredDemand *declared, Time from, Time to)
{
    size_t first = (size_t)(from / declared->every), last = (size_t)((to - 1) / declared->every);
    double peak = 0;
    for (size_t i = first; i <= last && i < first + declared->count; i++)
        peak = fmax(peak, declared->iops[i % declared->count]);
    return peak;
}

static void fill_declared(const Problem *problem, Tenant *tenant)
{
    const DeclaredDemand *declared = &tenant->workload->demand;
    Time start = problem->window.start;
    for (size_t slot = 0; slot < problem->slot_count; slot++) {
        double iops = declared_peak(declared, slot_start(problem, slot) - start,
                                    slot_start(problem, slot + 1) - start);
        for (size_t line = 0; line < problem->line_count; line++)
            tenant->demand[slot * problem->line_count + line] = iops;
    }
    tenant->grade = HISTORY_ENOUGH;
    tenant->history_end = NO_TIME;
    tenant->promised_iops = declared_peak(declared, 0, declared->every * (Time)declared->count);
}

/* The median of the last days' highest samples; NaN if there are none. */
static double usual_peak(SampleRun history, Time before)
{
    double peaks[PEAK_DAYS];
    size_t count = 0;
    Time day = NO_TIME;
    for (size_t i = history.count; i > 0; i--) {
        const Sample *sample = &history.items[i - 1];
        if (sample->time >= before || isnan(sample->iops))
            continue;
        if (!count || time_floor(sample->time, DAY) != day) {
            if (count == PEAK_DAYS)
                break;
            peaks[count++] = 0;
            day = time_floor(sample->time, DAY);
        }
        peaks[count - 1] = fmax(peaks[count - 1], sample->iops);
    }
    return median(peaks, count);
}

/* By its name, so that its paths stay as they are when other workloads come and go. */
static unsigned long long seed_of(const char *name)
{
    unsigned long long seed = 0;
    for (; *name; name++)
        seed = seed * 1000003 + (unsigned char)*name;
    return seed;
}

double demand_growth(const Tenant *tenant)
{
    return 1 + tenant->workload->added_share;
}

static void fill_forecast(const Problem *problem, SampleRun history, Tenant *tenant)
{
    size_t slots = problem->slot_count, lines = problem->line_count;
    ForecastRequest request = {
        problem->window.start,          problem->step, slots, true, lines - 1,
        seed_of(tenant->workload->name)};
    AUTO(forecast_free) Forecast forecast;
    forecast_demand(history, &request, &forecast);
    /* With no samples, the promised rate is all that is known. */
    double assumed = known_or(tenant->workload->goal_iops, 0) / demand_growth(tenant);
    for (size_t line = 0; line < lines; line++) {
        const double *iops = line ? forecast.paths + (line - 1) * slots : forecast.median;
        for (size_t slot = 0; slot < slots; slot++)
            tenant->demand[slot * lines + line] = known_or(iops[slot], assumed);
    }
    tenant->grade = forecast.grade;
    tenant->history_span = forecast.history_span;
    tenant->history_end = forecast.history_end;
    tenant->daily_sigma = forecast.daily_sigma;
    tenant->promised_iops = known_or(usual_peak(history, problem->window.start), 0);
}

void demand_sum_up(const Problem *problem, Tenant *tenant)
{
    size_t count = problem->slot_count * problem->line_count;
    tenant->mean_iops = mean(tenant->demand, count);
    tenant->peak_iops = tenant->likely_peak_iops = 0;
    for (size_t i = 0; i < count; i++)
        tenant->peak_iops = fmax(tenant->peak_iops, tenant->demand[i]);
    for (size_t i = 0; i < count; i += problem->line_count)
        tenant->likely_peak_iops = fmax(tenant->likely_peak_iops, tenant->demand[i]);
}

void demand_fill(const Problem *problem, SampleRun history, Tenant *tenant)
{
    size_t count = problem->slot_count * problem->line_count;
    tenant->demand = NEW(double, count);
    if (tenant->workload->demand.count)
        fill_declared(problem, tenant);
    else
        fill_forecast(problem, history, tenant);
    for (size_t i = 0; i < count; i++)
        tenant->demand[i] *= demand_growth(tenant);
    tenant->promised_iops *= demand_growth(tenant);
    demand_sum_up(problem, tenant);
    tenant->promised_iops = known_or(tenant->workload->goal_iops, fmax(tenant->promised_iops, 1));
}
