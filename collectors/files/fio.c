#include "collectors/files/fio.h"

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

#define LARGEST_FIGURE 1e15

/* Over the jobs of one group. */
typedef struct {
    double iops[2], bytes_per_second[2]; /* reads, then writes */
    double concurrency, sequential_iops;
} Tally;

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
static bool add_direction(const json_t *figures, int side, bool sequential, Tally *tally,
                          Error *error)
{
    double iops = json_get_figure(figures, "iops");
    double bytes =
        known_or(json_get_figure(figures, "bw_bytes"), KIB * json_get_figure(figures, "bw"));
    double latency_s = known_or(json_get_figure(json_object_get(figures, "lat_ns"), "mean") / 1e9,
                                json_get_figure(json_object_get(figures, "lat"), "mean") / 1e6);
    if (iops == 0)
        return true;
    if (!(iops > 0 && iops < LARGEST_FIGURE && bytes > 0 && bytes < LARGEST_FIGURE &&
          latency_s > 0 && latency_s < DAY)) {
        error_set(error, ERROR_BAD_INPUT, "a job lacks the rate, bandwidth or latency of its %s",
                  side ? "writes" : "reads");
        return hint(error, "run fio without gtod_reduce, disable_lat and unified_rw_reporting");
    }
    tally->iops[side] += iops;
    tally->bytes_per_second[side] += bytes;
    tally->concurrency += iops * latency_s;
    tally->sequential_iops += sequential ? iops : 0;
    return true;
}

static void add_sample(const Tally *tally, const char *label, SampleSet *samples)
{
    Sample sample = sample_unknown();
    sample.time = (Time)samples->count;
    sample.subject = names_add(&samples->names, label);
    sample.iops = tally->iops[0] + tally->iops[1];
    sample.read_iops = tally->iops[0];
    sample.write_iops = tally->iops[1];
    sample.read_bytes_per_second = tally->bytes_per_second[0];
    sample.write_bytes_per_second = tally->bytes_per_second[1];
    sample.concurrency = tally->concurrency;
    sample.latency_ms = 1000 * tally->concurrency / sample.iops;
    sample.sequential = tally->sequential_iops / sample.iops;
    if (sample.iops > 0)
        samples_add(samples, &sample);
}

static bool read_report(const json_t *report, const char *label, SampleSet *samples,
                        bool *any_buffered, Error *error)
{
    const json_t *jobs = json_object_get(report, "jobs"), *job;
    if (!json_get_text(report, "fio version") || !json_is_array(jobs))
        return bad_input(error, "this JSON is not a report of fio's jobs");
    Tally tally = {0};
    size_t index;
    json_array_foreach (jobs, index, job) {
        bool sequential = is_sequential(report, job);
        *any_buffered |= is_buffered(report, job);
        if (cap_of(report, job))
            return bad_input(
                error, "job %zu was held back by \"%s\", so it does not show the pool's speed",
                index + 1, cap_of(report, job));
        if (json_get_count(job, "error"))
            return bad_input(error, "job %zu failed, with error %zu", index + 1,
                             json_get_count(job, "error"));
        if (!add_direction(json_object_get(job, "read"), 0, sequential, &tally, error) ||
            !add_direction(json_object_get(job, "write"), 1, sequential, &tally, error))
            return false;
        if (json_get_figure(json_array_get(jobs, index + 1), "groupid") !=
            json_get_figure(job, "groupid")) {
            add_sample(&tally, label, samples);
            tally = (Tally){0};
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
