/* How much of the time each workload met its goal. */
#include "common/memory.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/report/study.h"
#include "planner/report/trace.h"

/* Under this share of the time, a goal counts as missed, and not as nearly met. */
#define NEARLY_MET 0.99

typedef struct {
    double sampled, judged, missed, held; /* hours; `judged` were busy, with a latency */
    double longest_miss, worst_ms;
    Span miss; /* the latest unbroken one */
} Record;

static void take_reading(Record *record, const Reading *reading)
{
    const Booking *booking = &reading->booking;
    double hours = hours_in(reading->span);
    record->sampled += hours;
    record->held += booking->is_held ? hours : 0;
    if (booking->demand <= 0 || isnan(booking->latency_ms))
        return;
    record->judged += hours;
    record->worst_ms = fmax(record->worst_ms, booking->latency_ms);
    if (!booking->is_late)
        return;
    record->missed += hours;
    /* Samples are seldom evenly spaced, so a gap shorter than one breaks no run. */
    bool goes_on =
        record->miss.end + (reading->span.end - reading->span.start) / 2 >= reading->span.start;
    record->miss = (Span){goes_on ? record->miss.start : reading->span.start, reading->span.end};
    record->longest_miss = fmax(record->longest_miss, hours_in(record->miss));
}

static void put_verdict(json_t *row, const Workload *workload, const Record *record)
{
    if (record->sampled <= 0)
        row_put_verdict(row, SEVERITY_NONE, "no samples");
    else if (record->missed > (1 - NEARLY_MET) * record->judged)
        row_put_verdict(row, SEVERITY_CRITICAL, "missed");
    else if (record->missed > 0)
        row_put_verdict(row, SEVERITY_WARNING, "nearly met");
    else if (record->held > 0)
        row_put_verdict(row, SEVERITY_WARNING, "held back");
    else if (isnan(workload->goal_s))
        row_put_verdict(row, SEVERITY_NONE, "no latency goal");
    else if (record->judged <= 0)
        row_put_verdict(row, SEVERITY_NONE, "no latency seen");
    else
        row_put_verdict(row, SEVERITY_OK, "met");
}

static void add_row(Study *study, size_t tenant)
{
    const Workload *workload = &study->site.workloads[tenant];
    AUTO(trace_free) Trace trend = trace_of_about(study->period, SPARKLINE_WIDTH);
    Record record = {.worst_ms = NAN, .miss = {NO_TIME, NO_TIME}};
    Reading reading;
    for (size_t cursor = 0; study_next(study, tenant, &cursor, &reading);) {
        take_reading(&record, &reading);
        trace_add(&trend, reading.span, isnan(workload->goal_s) ? NAN : reading.booking.is_late);
    }
    bool is_judged = !isnan(workload->goal_s) && record.judged > 0;
    json_t *row = study_add_workload_row(study, tenant);
    put_verdict(row, workload, &record);
    json_put_text(row, "goal", isnan(workload->goal_s) ? NULL : goal_phrase(workload).text);
    json_put_figure(row, "attainment", is_judged ? 1 - record.missed / record.judged : NAN);
    json_put_figure(row, "hours_missed", is_judged ? record.missed : NAN);
    json_put_figure(row, "longest_miss_hours", is_judged ? record.longest_miss : NAN);
    json_put_figure(row, "hours_held", record.sampled > 0 ? record.held : NAN);
    json_put_figure(row, "worst_latency_ms", record.worst_ms);
    json_put_figure(row, "coverage", record.sampled / hours_in(study->period));
    json_object_set_new(row, "trend", is_judged ? trace_means_json(&trend) : NULL);
}

static void add_chart(Study *study, size_t tenant)
{
    const Workload *workload = &study->site.workloads[tenant];
    AUTO(trace_free) Trace latency = trace_of_about(study->period, CHART_POINTS);
    Reading reading;
    for (size_t cursor = 0; study_next(study, tenant, &cursor, &reading);)
        trace_add(&latency, reading.span, reading.booking.latency_ms);
    AUTO_FREE char *title = format_text("%s, latency in ms", workload->name);
    json_t *chart = chart_new(title, "ms", latency.start, latency.step, 1000 * workload->goal_s);
    chart_add(chart, SERIES_MAIN, "worst sample", trace_peaks_json(&latency));
    json_array_append_new(study->charts, chart);
}

static bool write_slo(Study *study, Error *error)
{
    size_t index;
    const json_t *row;
    for (size_t t = 0; t < study->site.workload_count; t++) {
        if (!study_step(study, t, study->site.workload_count, error))
            return false;
        if (study_wants_workload(study, t))
            add_row(study, t);
    }
    study_sort(study, "hours_missed");
    json_array_foreach (study->rows, index, row)
        if (json_array_size(study->charts) < MOST_CHARTS &&
            json_object_get(row, "worst_latency_ms"))
            add_chart(study, study_workload_of(study, row));
    return true;
}

const Report slo_report = {
    .name = "slo",
    .title = "Goals",
    .label = "Goals",
    .explanation =
        "\"Met\" is the share of a workload's busy time in which its latency was within "
        "its goal. \"Held\" is the time that a throttle kept it below its promised rate.",
    .if_empty = "No workload is on that pool.",
    .columns = (const Column[]){{"workload", "Workload", CELL_NAME, false},
                                {"pool", "Pool", CELL_NAME, true},
                                {"goal", "Goal", CELL_NAME, false},
                                {"attainment", "Met", CELL_SHARE, false},
                                {"hours_missed", "Missed", CELL_HOURS, false},
                                {"verdict", "Verdict", CELL_VERDICT, false},
                                {"trend", "When missed", CELL_SHARE_TREND, true},
                                {"worst_latency_ms", "Worst", CELL_MS, true},
                                {"longest_miss_hours", "Longest", CELL_HOURS, true},
                                {"hours_held", "Held", CELL_HOURS, true},
                                {"coverage", "Sampled", CELL_SHARE, true},
                                {0}},
    .subject = OF_SAMPLES,
    .usual_length = WEEK,
    .needs_demand = true,
    .write = write_slo,
};
