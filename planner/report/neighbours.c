/* Who hurt whom, and when. */
#include "common/memory.h"
#include "common/views/chart.h"
#include "planner/report/blame.h"

#define LEAST_SHARE 0.05 /* of a victim's missed time, for a row */
#define MOSTLY 0.9
enum { HOURS = DAY / HOUR, LONGEST_HABIT = 12 };

/* The hours of the day, if it comes back day after day at the same ones; else its whole span. */
static Phrase when_phrase(const Study *study, const Blame *blame)
{
    bool recurs = blame->span.end - blame->span.start > DAY;
    for (int length = 1; recurs && length <= LONGEST_HABIT; length++) {
        double most = 0;
        int best = 0;
        for (int first = 0; first < HOURS; first++) {
            double hours = 0;
            for (int i = 0; i < length; i++)
                hours += blame->by_hour[(first + i) % HOURS];
            best = hours > most ? first : best;
            most = fmax(most, hours);
        }
        if (most >= MOSTLY * blame->hours)
            return phrase("mostly %02d:00 to %02d:00", best, (best + length) % HOURS);
    }
    return span_phrase(blame->span.start, blame->span.end, study->period.end - study->period.start);
}

static void add_row(Study *study, size_t victim, const Blame *blame, double all_hours)
{
    const char *culprit =
        blame->culprit == NO_INDEX ? NULL : study->site.workloads[blame->culprit].name;
    const char *pool = study->site.pools[blame->pool].name;
    if (!study_wants(study, study->site.workloads[victim].name) && !study_wants(study, culprit) &&
        !study_wants(study, pool))
        return;
    json_t *row = study_add_workload_row(study, victim);
    json_put_text(row, "pool", pool);
    json_put_text(row, "culprit", culprit);
    json_put_text(row, "cause",
                  !culprit                   ? "no rise in load"
                  : blame->culprit == victim ? "its own load"
                                             : culprit);
    json_put_figure(row, "hours", blame->hours);
    json_put_figure(row, "share", blame->hours / all_hours);
    json_put_figure(row, "loss", blame->loss);
    json_put_figure(row, "culprit_iops", blame->iops_then);
    json_put_figure(row, "culprit_usual_iops", blame->iops_usual);
    json_put_text(row, "when", when_phrase(study, blame).text);
    json_object_set_new(row, "first", json_time(blame->span.start));
    json_object_set_new(row, "last", json_time(blame->span.end));
    json_object_set_new(row, "trend", trace_means_json(&blame->trend));
}

/* The culprit's rate, and the part of it that came while the victim missed its goal. */
static void add_chart(Study *study, const json_t *row)
{
    size_t victim = study_workload_of(study, row);
    size_t culprit = names_find(&study->site.workload_names, json_get_text(row, "culprit"));
    AUTO(trace_free) Trace all = trace_of_about(study->period, CHART_POINTS);
    AUTO(trace_free) Trace harmful = trace_of_about(study->period, CHART_POINTS);
    Reading reading, other;
    for (size_t cursor = 0; study_next(study, culprit, &cursor, &reading);) {
        trace_add(&all, reading.span, reading.booking.served);
        if (study_at(study, victim, (reading.span.start + reading.span.end) / 2, &other) &&
            other.booking.is_late)
            trace_add(&harmful, reading.span, reading.booking.served);
    }
    AUTO_FREE char *title =
        format_text("%s against %s, in IOPS", json_get_text(row, "culprit"),
                    culprit == victim ? "itself" : json_get_text(row, "workload"));
    AUTO_FREE char *label = format_text("while %s missed its goal", json_get_text(row, "workload"));
    json_t *chart = chart_new(title, "IOPS", all.start, all.step, NAN);
    chart_add(chart, SERIES_MAIN, label, trace_peaks_json(&harmful));
    chart_add(chart, SERIES_BASELINE, "at all times", trace_peaks_json(&all));
    json_array_append_new(study->charts, chart);
}

static bool is_judged(const Study *study, size_t tenant)
{
    Reading reading;
    for (size_t cursor = 0; study_next(study, tenant, &cursor, &reading);)
        if (!isnan(reading.booking.latency_ms))
            return !isnan(study->site.workloads[tenant].goal_s);
    return false;
}

/* One with no goal is no victim by choice, and needs a word only if that is true of all. */
static void note_unjudged(Study *study)
{
    AUTO_FREE const char **names = NULL;
    size_t count = 0, judged = 0;
    for (size_t t = 0; t < study->site.workload_count; t++) {
        if (!study_wants_workload(study, t))
            continue;
        if (is_judged(study, t))
            judged++;
        else if (!isnan(study->site.workloads[t].goal_s))
            PUSH(names, count, study->site.workloads[t].name);
    }
    AUTO_FREE char *list = text_list(names, count, MOST_NAMED, false);
    if (count)
        sentences_add(&study->notes,
                      "It cannot tell who hurt %s: no sample in this period has a latency.", list);
    else if (!judged && !json_array_size(study->rows))
        sentences_add(&study->notes,
                      "It cannot tell who was hurt, since no workload here has a latency goal.");
}

static bool write_neighbours(Study *study, Error *error)
{
    size_t index;
    const json_t *row;
    for (size_t victim = 0; victim < study->site.workload_count; victim++) {
        if (!study_step(study, victim, study->site.workload_count, error))
            return false;
        AUTO(blames_free) Blames blames = blames_of(study, victim);
        for (size_t i = 0; i < blames.count; i++)
            if (blames.items[i].hours >= LEAST_SHARE * blames.hours)
                add_row(study, victim, &blames.items[i], blames.hours);
    }
    study_sort(study, "hours");
    note_unjudged(study);
    json_array_foreach (study->rows, index, row)
        if (json_array_size(study->charts) < MOST_CHARTS && json_get_text(row, "culprit"))
            add_chart(study, row);
    return true;
}

const Report neighbours_report = {
    .name = "neighbours",
    .title = "Noisy neighbours",
    .label = "Neighbours",
    .explanation =
        "The time that a workload missed its goal is shared among those beside it, by how "
        "much busier each was than while the goal was met. \"IOPS\" is the culprit's then.",
    .if_empty = "No sample shows a missed goal.",
    .columns = (const Column[]){{"workload", "Victim", CELL_NAME, false},
                                {"culprit", NULL, CELL_NAME, false},
                                {"cause", "Hurt by", CELL_TEXT, false},
                                {"hours", "For", CELL_HOURS, false},
                                {"share", "Share", CELL_SHARE, false},
                                {"when", "When (UTC)", CELL_TEXT, false},
                                {"pool", "Pool", CELL_NAME, true},
                                {"culprit_iops", "IOPS", CELL_NUMBER, true},
                                {"culprit_usual_iops", "Usually", CELL_NUMBER, true},
                                {"trend", "Over time", CELL_TREND, true},
                                {"loss", NULL, CELL_NUMBER, false},
                                {"first", NULL, CELL_MOMENT, false},
                                {"last", NULL, CELL_MOMENT, false},
                                {0}},
    .subject = OF_SAMPLES,
    .usual_length = WEEK,
    .needs_demand = true,
    .write = write_neighbours,
};
