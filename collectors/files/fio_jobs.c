/* fio's JSON as history: each job's name is a workload, with one sample for each run. */
#include <math.h>

#include "collectors/files/fio.h"
#include "collectors/files/json_stream.h"
#include "common/memory.h"

typedef struct {
    Source *source;
    size_t failed;
} Reader;

static bool recognises(const Source *source, const char *head)
{
    (void)source;
    return json_stream_has_key(head, "fio version");
}

static double runtime_s(const json_t *job)
{
    return fmax(fmax(json_get_figure(json_object_get(job, "read"), "runtime"),
                     json_get_figure(json_object_get(job, "write"), "runtime")),
                0) /
           1000;
}

/* Groups run one after another, and a group's jobs side by side. Gives how long it ran. */
static double find_group(const json_t *jobs, size_t first, size_t *end)
{
    const json_t *group = json_object_get(json_array_get(jobs, first), "groupid");
    double longest_s = runtime_s(json_array_get(jobs, first));
    for (*end = first + 1;
         json_equal(json_object_get(json_array_get(jobs, *end), "groupid"), group);)
        longest_s = fmax(longest_s, runtime_s(json_array_get(jobs, (*end)++)));
    return longest_s;
}

static bool is_same_workload(const json_t *a, const json_t *b)
{
    return text_equal(json_get_text(a, "jobname"), json_get_text(b, "jobname")) &&
           text_equal(json_get_text(a, "hostname"), json_get_text(b, "hostname"));
}

static bool add_workload(Source *source, const json_t *job, const FioTally *tally, double start_s,
                         Error *error)
{
    Row row = row_unknown();
    row.sample = fio_tally_sample(tally);
    if (isnan(row.sample.iops)) {
        error_set(error, ERROR_BAD_INPUT, "a job lacks the rate of its reads or writes");
        return hint(error, "run fio without unified_rw_reporting");
    }
    if (row.sample.iops == 0)
        return true;
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        *row_figure(&row, i) = sample_tidy(*row_figure(&row, i));
    if (!json_object_get(job, "job options"))
        row.sample.sequential = NAN;
    const char *name = source_has_one_name(source) ? NULL : json_get_text(job, "jobname");
    Subject *subject = source_subject(source, json_get_text(job, "hostname"), name, error);
    if (!subject || !stamp_check(&source->stamps, start_s, error))
        return false;
    row.sample.time = llround(start_s);
    /* With --status-interval, each report is the run so far, and replaces the one before. */
    if (subject->last != NO_TIME && llabs(row.sample.time - subject->last) <= 1 &&
        runtime_s(job) >= 2)
        row.sample.time = subject->last;
    return source_add(source, subject, &row, error);
}

/* The clones that numjobs makes have one name, and add up. */
static bool add_group(Reader *reader, const json_t *report, const json_t *jobs, size_t first,
                      size_t end, double start_s, Error *error)
{
    const Source *source = reader->source;
    AUTO_FREE bool *taken = NEW(bool, end);
    for (size_t i = first; i < end; i++) {
        const json_t *job = json_array_get(jobs, i);
        if (taken[i] || text_equal(json_get_text(job, "jobname"), "All clients"))
            continue;
        FioTally tally = {0};
        for (size_t k = i; k < end; k++) {
            const json_t *clone = json_array_get(jobs, k);
            if (text_equal(json_get_text(clone, "jobname"), "All clients") ||
                (!is_same_workload(job, clone) && !source_has_one_name(source)))
                continue;
            taken[k] = true;
            if (json_get_figure(clone, "error") > 0)
                reader->failed++;
            else
                fio_tally_job(&tally, report, clone);
        }
        if (!add_workload(reader->source, job, &tally, start_s, error))
            return false;
    }
    return true;
}

/* A report's time is when its last group ended. */
static bool find_start(Source *source, const json_t *report, const json_t *jobs, double *start_s,
                       Error *error)
{
    *start_s = json_get_figure(report, "timestamp_ms") / 1000;
    if (!(*start_s >= 1e9))
        *start_s = json_get_figure(report, "timestamp");
    for (size_t first = 0, end; first < json_array_size(jobs); first = end)
        *start_s -= find_group(jobs, first, &end);
    if (!isnan(*start_s))
        return true;
    Time began;
    if (!source_began(source, "the report has no timestamp",
                      "say when fio began, as with --began 2026-01-05T22:00", &began, error))
        return false;
    *start_s = (double)began;
    return true;
}

static bool take_report(void *context, const json_t *report, Error *error)
{
    Reader *reader = context;
    const json_t *jobs = json_object_get(report, "jobs");
    jobs = jobs ? jobs : json_object_get(report, "client_stats");
    if (!json_is_array(jobs))
        return bad_input(error, "this JSON is not a report of fio's jobs");
    double start_s;
    if (!find_start(reader->source, report, jobs, &start_s, error))
        return false;
    for (size_t first = 0, end; first < json_array_size(jobs); first = end) {
        double length_s = find_group(jobs, first, &end);
        if (!add_group(reader, report, jobs, first, end, start_s, error))
            return false;
        start_s += length_s;
    }
    return true;
}

static bool read_fio(Source *source, Error *error)
{
    Reader reader = {.source = source};
    source->kind = NAMES_JOBS;
    source_note(source, "read as fio's JSON, with one sample for each run of a job");
    if (!json_stream_read(
            source, &(JsonVisitor){(const char *const[]){NULL}, take_report, NULL, &reader}, error))
        return false;
    if (reader.failed)
        source_note(source, "left out %zu job%s that failed", reader.failed, plural(reader.failed));
    if (source->row_count)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: no job in it read or wrote anything without failing",
              source->label);
    return hint(error, "give what \"fio --output-format=json\" prints");
}

const FileFormat fio_format = {recognises, read_fio};
