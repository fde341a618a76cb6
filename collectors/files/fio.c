#include "collectors/files/fio.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

#define LARGEST_RATE 1e11
#define LARGEST_FIGURE 1e15

static const char *option_of(const json_t *report, const json_t *job, const char *key)
{
    const char *own = json_get_text(json_object_get(job, "job options"), key);
    return own ? own : json_get_text(json_object_get(report, "global options"), key);
}

/* A report that does not give its options is taken as random, which is what sweeps mostly are. */
static bool is_sequential(const json_t *report, const json_t *job)
{
    const char *pattern = option_of(report, job, "rw");
    pattern = pattern ? pattern : option_of(report, job, "readwrite");
    return pattern ? !text_starts_with(pattern, "rand")
                   : json_object_get(job, "job options") != NULL;
}

/* Such a run shows what was asked of the pool, and not what it can do. */
static const char *cap_of(const json_t *report, const json_t *job)
{
    static const char *const caps[] = {"rate", "rate_iops", "thinktime", "latency_target"};
    for (size_t i = 0; i < COUNT_OF(caps); i++) {
        const char *value = option_of(report, job, caps[i]);
        if (value && strpbrk(value, "123456789"))
            return caps[i];
    }
    return NULL;
}

static bool is_buffered(const json_t *report, const json_t *job)
{
    const char *direct = option_of(report, job, "direct");
    return json_object_get(job, "job options") &&
           (direct ? text_equal(direct, "0")
                   : !text_equal(option_of(report, job, "buffered"), "0"));
}

/* Before version 3, latency is in microseconds, and bandwidth only in KiB. */
static void add_direction(const json_t *figures, int side, bool sequential, FioTally *tally)
{
    double iops = json_get_figure(figures, "iops");
    double bytes =
        known_or(json_get_figure(figures, "bw_bytes"), KIB * json_get_figure(figures, "bw"));
    double latency_s = known_or(json_get_figure(json_object_get(figures, "lat_ns"), "mean") / 1e9,
                                json_get_figure(json_object_get(figures, "lat"), "mean") / 1e6);
    if (iops == 0)
        return;
    tally->iops[side] += iops > 0 && iops < LARGEST_RATE ? iops : NAN;
    tally->bytes_per_second[side] += bytes > 0 && bytes < LARGEST_FIGURE ? bytes : NAN;
    tally->concurrency += latency_s > 0 && latency_s < DAY ? iops * latency_s : NAN;
    tally->sequential_iops += sequential ? iops : 0;
}

void fio_tally_job(FioTally *tally, const json_t *report, const json_t *job)
{
    add_direction(json_object_get(job, "read"), 0, is_sequential(report, job), tally);
    add_direction(json_object_get(job, "write"), 1, is_sequential(report, job), tally);
}

Sample fio_tally_sample(const FioTally *tally)
{
    Sample sample = sample_unknown();
    sample.iops = tally->iops[0] + tally->iops[1];
    sample.read_iops = tally->iops[0];
    sample.write_iops = tally->iops[1];
    sample.read_bytes_per_second = tally->bytes_per_second[0];
    sample.write_bytes_per_second = tally->bytes_per_second[1];
    sample.concurrency = tally->concurrency;
    sample.latency_ms = 1000 * tally->concurrency / sample.iops;
    sample.sequential = tally->sequential_iops / sample.iops;
    return sample;
}

static bool add_sample(const FioTally *tally, const char *label, SampleSet *samples, Error *error)
{
    Sample sample = fio_tally_sample(tally);
    if (isnan(sample.iops + sample.read_bytes_per_second + sample.write_bytes_per_second +
              sample.concurrency)) {
        error_set(error, ERROR_BAD_INPUT,
                  "a job lacks the rate, bandwidth or latency of its reads or writes");
        return hint(error, "run fio without gtod_reduce, disable_lat and unified_rw_reporting");
    }
    sample.time = (Time)samples->count;
    sample.subject = names_add(&samples->names, label);
    if (sample.iops > 0)
        samples_add(samples, &sample);
    return true;
}

static bool read_report(const json_t *report, const char *label, SampleSet *samples,
                        bool *any_buffered, Error *error)
{
    const json_t *jobs = json_object_get(report, "jobs"), *job;
    if (!json_get_text(report, "fio version") || !json_is_array(jobs))
        return bad_input(error, "this JSON is not a report of fio's jobs");
    FioTally tally = {0};
    size_t index;
    json_array_foreach (jobs, index, job) {
        *any_buffered |= is_buffered(report, job);
        if (cap_of(report, job))
            return bad_input(
                error, "job %zu was held back by \"%s\", so it does not show the pool's speed",
                index + 1, cap_of(report, job));
        if (json_get_count(job, "error"))
            return bad_input(error, "job %zu failed, with error %zu", index + 1,
                             json_get_count(job, "error"));
        fio_tally_job(&tally, report, job);
        if (json_get_figure(json_array_get(jobs, index + 1), "groupid") !=
            json_get_figure(job, "groupid")) {
            if (!add_sample(&tally, label, samples, error))
                return false;
            tally = (FioTally){0};
        }
    }
    return true;
}

bool fio_read(const char *text, const char *label, SampleSet *samples, bool *any_buffered,
              Error *error)
{
    size_t before = samples->count, line = 1, reports = 0;
    for (const char *at = text; *at; at = text_next_line(at), line++) {
        if (at[strspn(at, " \t")] != '{')
            continue;
        json_error_t fault;
        AUTO_JSON json_t *report = json_loads(at, JSON_DISABLE_EOF_CHECK, &fault);
        if (!report)
            return bad_input(error, "%s:%zu: the JSON is cut short or broken: %s", label,
                             line + (size_t)fmax(fault.line - 1, 0), fault.text);
        if (!read_report(report, label, samples, any_buffered, error))
            return error_at(error, "%s:%zu", label, line);
        reports++;
        for (const char *end = at + fault.position; at + 1 < end; at++)
            line += *at == '\n';
    }
    if (samples->count > before)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: %s", label,
              reports ? "no job in it read or wrote anything" : "there is no JSON in it");
    return hint(error, "give what \"fio --output-format=json\" prints");
}
