#include "planner/report/report.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/report/study.h"

static Span sampled_span(const SampleSet *samples)
{
    Span span = {END_OF_TIME, samples_end(samples)};
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count)
        span.start = time_min(span.start, samples->items[at].time);
    return span;
}

/* From where a plan would start. */
static Span period_ahead(const Report *report, const Evidence *evidence, const ReportQuery *query)
{
    /* Demand that is only declared starts over after the site's window, and says nothing of later.
     */
    Time usual =
        time_max(evidence->samples->count ? report->usual_length : 0, evidence->site->window);
    Time length = query->next ? query->next : usual;
    Span window =
        problem_window(evidence->site, &(PlanRequest){.now = evidence->now, .window = length});
    Time start = query->from != NO_TIME ? query->from : window.start;
    return (Span){start, query->to != NO_TIME ? query->to : start + length};
}

/* Samples may have been imported long after they were taken, so it ends with them, and not now. */
static Span period_back(const Report *report, const Evidence *evidence, const ReportQuery *query,
                        Span sampled)
{
    Time end = query->to != NO_TIME            ? query->to
               : report->subject == OF_SAMPLES ? sampled.end
                                               : evidence->now;
    Time start = end - (query->last ? query->last : report->usual_length);
    if (report->subject == OF_SAMPLES && sampled.start < end)
        start = time_max(start, sampled.start);
    return (Span){query->from != NO_TIME ? query->from : start, end};
}

static bool choose_period(const Report *report, Study *study, Error *error)
{
    const Evidence *evidence = study->evidence;
    Span *period = &study->period, sampled = study->sampled;
    if (report->subject == OF_SAMPLES && !evidence->samples->count) {
        error_set(error, ERROR_BAD_INPUT, "there are no samples to report on");
        return hint(
            error,
            "name them as the site's \"history\", or give a server some with \"headroom import\"");
    }
    *period = report->subject == OF_FUTURE ? period_ahead(report, evidence, study->query)
                                           : period_back(report, evidence, study->query, sampled);
    Time asked_end = study->query->to != NO_TIME ? period->end : END_OF_TIME;
    if (report->subject == OF_SAMPLES && period->start < asked_end &&
        (period->start >= sampled.end || period->end <= sampled.start)) {
        error_set(error, ERROR_BAD_INPUT, "there are no samples in that period");
        return hint(error, "they run from %s to %s", time_rfc3339(sampled.start).text,
                    time_rfc3339(sampled.end).text);
    }
    if (period->start >= period->end)
        return bad_input(error, "the period ends at %s, which is not after its start, %s",
                         time_rfc3339(period->end).text, time_rfc3339(period->start).text);
    return period->end - period->start <= LONGEST_WINDOW ||
           bad_input(error, "the period is longer than %s", duration_phrase(LONGEST_WINDOW).text);
}

static bool check_only(const Site *site, const char *only, Error *error)
{
    if (!only || names_find(&site->workload_names, only) != NO_NAME ||
        names_find(&site->pool_names, only) != NO_NAME ||
        names_find(&site->component_names, only) != NO_NAME)
        return true;
    const char *nearest =
        text_nearest(only, (const char *const *)site->workload_names.text, site->workload_count);
    if (!nearest)
        nearest = text_nearest(only, (const char *const *)site->pool_names.text, site->pool_count);
    error_set(error, ERROR_BAD_INPUT, "the site has no workload or pool \"%s\"", only);
    return nearest && hint(error, "did you mean \"%s\"?", nearest);
}

json_t *report_make(const Report *report, const Evidence *evidence, const ReportQuery *query,
                    Error *error)
{
    AUTO(study_free)
    Study study = {.evidence = evidence,
                   .query = query,
                   .site = *evidence->site,
                   .sampled = sampled_span(evidence->samples),
                   .rows = json_array(),
                   .charts = json_array()};
    if (!check_only(evidence->site, query->only, error) || !choose_period(report, &study, error) ||
        (report->needs_demand && !study_prepare(&study, report->subject == OF_FUTURE, error)) ||
        !report->write(&study, error))
        return NULL;
    return json_pack("{s:s, s:o, s:o, s:o, s:O, s:O}", "report", report->name, "from",
                     json_time(study.period.start), "to", json_time(study.period.end), "notes",
                     json_sentences(&study.notes), "rows", study.rows, "charts", study.charts);
}
