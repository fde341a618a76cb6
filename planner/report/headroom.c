/* How much room each pool has left, and when its speed or its space runs out. */
#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/advisor/pressure.h"
#include "planner/forecast/space.h"
#include "planner/report/study.h"

#define TIGHT 0.9
#define SOON_SHARE 0.1 /* of the paths run out before the range of dates, and as many after it */
enum { MOST_POINTS = 200, SOON = 30 * DAY, FAR_AHEAD = 366 * DAY };

/* Each is END_OF_TIME if it is not within the period. */
typedef struct {
    Time earliest, likely, latest;
} Dates;

static Time first_over(const Study *study, const Pressure *pressure, const double *shares)
{
    for (size_t point = 0; point < pressure->point_count; point++)
        if (shares[point] > 1 + 1e-6)
            return study->period.start + (Time)point * pressure->step;
    return END_OF_TIME;
}

static Dates speed_dates(const Study *study, const Pressure *pressure, size_t pool)
{
    AUTO_FREE Time *times = NEW(Time, pressure->line_count);
    for (size_t line = 0; line < pressure->line_count; line++)
        times[line] = first_over(study, pressure, pressure_loads(pressure, pool, line));
    Time likely = times[0];
    size_t spare = (size_t)(SOON_SHARE * (double)pressure->line_count);
    qsort(times, pressure->line_count, sizeof *times, compare_times);
    return (Dates){time_min(times[spare], likely), likely,
                   time_max(times[pressure->line_count - 1 - spare], likely)};
}

/* When it is full, if each workload goes on growing as it did in its last days of samples. */
static Time full_at_pace(const Study *study, size_t pool, Time step, Time days)
{
    const Problem *problem = &study->problem;
    const Indices *residents = &problem->residents[pool];
    AUTO_FREE Tenant *tenants = NEW(Tenant, residents->count);
    for (size_t i = 0; i < residents->count; i++) {
        Tenant *tenant = &tenants[i];
        *tenant = problem->tenants[residents->items[i]];
        SampleRun run = samples_of(study->evidence->samples, tenant->workload->name, false);
        Time since = time_min(study->period.start, study->sampled.end) - days * DAY;
        while (run.count && run.items->time < since)
            run = (SampleRun){run.items + 1, run.count - 1};
        if (run.count && isnan(tenant->workload->growth_bytes_per_second))
            tenant->growth = space_forecast(run, study->period.start).bytes_per_second;
    }
    for (Time time = study->period.start; time < study->period.end; time += step) {
        double bytes = 0;
        for (size_t i = 0; i < residents->count; i++)
            bytes += tenant_bytes(problem, &tenants[i], time + step - 1);
        if (bytes > problem->hardware[pool].capacity_bytes * (1 + 1e-6))
            return time;
    }
    return END_OF_TIME;
}

static Dates space_dates(const Study *study, const Pressure *pressure, size_t pool)
{
    Time likely = first_over(study, pressure, pressure_space(pressure, pool));
    Dates dates = {likely, likely, likely};
    for (Time days = 7; days <= 28 && study->evidence->samples->count; days *= 2) {
        Time full = full_at_pace(study, pool, pressure->step, days);
        dates = (Dates){time_min(dates.earliest, full), likely, time_max(dates.latest, full)};
    }
    return dates;
}

static Phrase day_phrase(const Study *study, Time time)
{
    Time length = study->period.end - study->period.start;
    return time == study->period.start && study->query->from == NO_TIME
               ? phrase("now")
               : brief_moment_phrase(length > WEEK ? time_floor(time, DAY) : time, length);
}

static Phrase dates_phrase(const Study *study, Dates dates)
{
    if (dates.earliest == END_OF_TIME)
        return phrase("no");
    Phrase first = day_phrase(study, dates.earliest);
    if (dates.latest == END_OF_TIME)
        return phrase("%s%s or later", dates.likely == END_OF_TIME ? "perhaps " : "", first.text);
    Phrase last = day_phrase(study, dates.latest);
    return text_equal(first.text, last.text) ? first : phrase("%s to %s", first.text, last.text);
}

static void put_dates(const Study *study, json_t *row, const char *key, Dates dates, bool is_known)
{
    const Time times[] = {dates.earliest, dates.likely, dates.latest};
    static const char *const names[] = {"earliest", "likely", "latest"};
    json_put_text(row, phrase("%s_runs_out", key).text,
                  is_known ? dates_phrase(study, dates).text : "unknown");
    for (size_t i = 0; is_known && i < COUNT_OF(times); i++)
        if (times[i] != END_OF_TIME)
            json_object_set_new(row, phrase("%s_%s", key, names[i]).text, json_time(times[i]));
}

static void put_verdict(const Study *study, json_t *row, Dates speed, Dates space, bool is_known)
{
    Time likely = time_min(speed.likely, space.likely);
    if (likely < study->period.start + SOON)
        row_put_verdict(row, SEVERITY_CRITICAL,
                        speed.likely <= space.likely ? "short of speed" : "short of space");
    else if (likely != END_OF_TIME)
        row_put_verdict(row, SEVERITY_WARNING, "runs out");
    else if (time_min(speed.earliest, space.earliest) != END_OF_TIME)
        row_put_verdict(row, SEVERITY_WARNING, "at risk");
    else if (json_get_figure(row, "fullest") > TIGHT)
        row_put_verdict(row, SEVERITY_WARNING, "tight");
    else
        row_put_verdict(row, is_known ? SEVERITY_OK : SEVERITY_NONE,
                        is_known ? "has room" : "speed unknown");
}

static void add_row(Study *study, const Pressure *pressure, size_t pool)
{
    const double *loads = pressure_loads(pressure, pool, 0),
                 *space = pressure_space(pressure, pool);
    size_t points = pressure->point_count,
           week = size_min(size_max((size_t)(WEEK / pressure->step), 1), points);
    double load = peak_of_part(loads, week, 0, 1), trend[SPARKLINE_WIDTH];
    Dates speed = speed_dates(study, pressure, pool), full = space_dates(study, pressure, pool);
    json_t *row = json_pack("{s:s}", "pool", study->site.pools[pool].name);
    json_put_figure(row, "load", load);
    json_put_figure(row, "peak_load", peak_of_part(loads, points, 0, 1));
    put_dates(study, row, "speed", speed, !isnan(load));
    json_put_figure(row, "space", space[0]);
    json_put_figure(row, "free_bytes",
                    round((1 - space[0]) * study->site.pools[pool].capacity_bytes));
    put_dates(study, row, "space", full, !isnan(space[0]));
    json_put_figure(row, "fullest", fmax(peak_of_part(loads, points, 0, 1), space[points - 1]));
    put_verdict(study, row, speed, full, !isnan(load));
    for (size_t i = 0; i < SPARKLINE_WIDTH; i++)
        trend[i] = peak_of_part(loads, points, i, SPARKLINE_WIDTH);
    json_object_set_new(row, "trend", chart_figures(trend, SPARKLINE_WIDTH));
    json_array_append_new(study->rows, row);
}

static void add_charts(Study *study, const Pressure *pressure, size_t pool)
{
    const double *lines[] = {pressure_loads(pressure, pool, 0), pressure_space(pressure, pool)};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        if (!count_known(lines[i], pressure->point_count) ||
            (i && lines[i][0] == lines[i][pressure->point_count - 1]))
            continue;
        AUTO_FREE char *title =
            format_text("%s, %s", study->site.pools[pool].name, i ? "space" : "load");
        json_t *chart = chart_new(title, "%", study->period.start, pressure->step, 1);
        chart_add(chart, SERIES_MAIN, "forecast", chart_figures(lines[i], pressure->point_count));
        chart_add(chart, SERIES_HIGH, "in a busy week",
                  i ? NULL : pressure_high_json(pressure, pool));
        json_array_append_new(study->charts, chart);
    }
}

static void note_graded(Study *study, HistoryGrade grade, const char *format)
{
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    for (size_t t = 0; t < study->problem.tenant_count; t++)
        if (study_wants_workload(study, t) && study->problem.tenants[t].grade == grade)
            PUSH(names, count, study->site.workloads[t].name);
    AUTO_FREE char *list = text_list(names, count, MOST_NAMED, false);
    if (count)
        sentences_add(&study->notes, format, list);
}

static void note_guesses(Study *study)
{
    note_graded(study, HISTORY_NONE,
                "There are no samples of %s, so only a promised rate counts as load.");
    note_graded(
        study, HISTORY_TOO_SHORT,
        "History is too short to forecast %s, so this assumes that the recorded load goes on.");
    if (study->evidence->samples->count && study->period.end - study->period.start > FAR_AHEAD)
        sentences_add(&study->notes,
                      "A forecast levels off, so load more than a year ahead may be understated.");
}

static bool write_headroom(Study *study, Error *error)
{
    const Problem *problem = &study->problem;
    Time step = time_min(pressure_step(problem, MOST_POINTS), time_ceil(WEEK, problem->step));
    AUTO(pressure_free)
    Pressure pressure = pressure_of(&(Schedule){.problem = problem}, step);
    size_t index;
    json_t *row;
    for (size_t pool = 0; pool < study->site.pool_count; pool++) {
        if (!study_step(study, pool, study->site.pool_count, error))
            return false;
        if (study_wants_pool(study, pool))
            add_row(study, &pressure, pool);
    }
    study_sort(study, "fullest");
    json_array_foreach (study->rows, index, row) {
        json_object_del(row, "fullest");
        if (json_array_size(study->charts) < MOST_CHARTS)
            add_charts(study, &pressure,
                       names_find(&study->site.pool_names, json_get_text(row, "pool")));
    }
    note_guesses(study);
    return true;
}

const Report headroom_report = {
    .name = "headroom",
    .title = "Headroom of each pool",
    .label = "Room",
    .explanation = "If nothing is done. \"Load\" is the first week's peak, where 100% is the most "
                   "that the pool can take with every goal on it met.",
    .if_empty = "That is not a pool.",
    .columns = (const Column[]){{"pool", "Pool", CELL_NAME, false},
                                {"load", "Load", CELL_SHARE, false},
                                {"speed_runs_out", "Speed runs out", CELL_TEXT, false},
                                {"space", "Space", CELL_SHARE, false},
                                {"space_runs_out", "Space runs out", CELL_TEXT, false},
                                {"verdict", "Verdict", CELL_VERDICT, true},
                                {"trend", "Load ahead", CELL_SHARE_TREND, true},
                                {"peak_load", "Peak", CELL_SHARE, true},
                                {"free_bytes", "Free", CELL_SIZE, true},
                                {"speed_earliest", NULL, CELL_DATE, false},
                                {"speed_likely", NULL, CELL_DATE, false},
                                {"speed_latest", NULL, CELL_DATE, false},
                                {"space_earliest", NULL, CELL_DATE, false},
                                {"space_likely", NULL, CELL_DATE, false},
                                {"space_latest", NULL, CELL_DATE, false},
                                {0}},
    .subject = OF_FUTURE,
    .usual_length = 90 * DAY,
    .needs_demand = true,
    .write = write_headroom,
};
