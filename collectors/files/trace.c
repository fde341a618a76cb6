/* A trace is read twice: for its span, and then into intervals. Its order does not matter. */
#include "collectors/files/trace.h"

#include <math.h>

#include "collectors/files/format.h"
#include "collectors/files/requests.h"
#include "common/memory.h"
#include "common/units.h"

enum {
    LONGEST_TRACE = 366 * DAY,
    MOST_PLAYED = 200000,   /* intervals, for the simulator */
    USUAL_MOST = 10080,     /* for an import: a week of minutes */
    MOST_IN_ALL = 20000000, /* over all its disks */
    MOST_POSTED = 500000,   /* a few lines could otherwise fill a server's memory */
    IN_FLIGHT = 1 << 14,
};

typedef struct {
    double requests[2], bytes[2]; /* writes, then reads */
    double sequential, timed, latency_ms;
} Interval;

typedef struct {
    Interval *intervals;
    uint32_t last_disk;
    double last_end;
} Track;

/* A request that blkparse has shown to be queued. One that meets another's slot takes it. */
typedef struct {
    NameId disk;
    double offset, at_s;
    bool is_sequential;
} Flight;

typedef struct {
    const TextStream *text;
    bool is_one_track, is_cut;
    Names disks;
    bool has_stage[STAGE_COUNT];
    Stage first_stage, last_stage;
    double first_s, last_s;
    double origin_s; /* where the first interval begins, by the trace's clock */
    Time width;
    size_t interval_count, track_count;
    Track *tracks;
    Flight *flights;
} Trace;

static void trace_free(Trace *trace)
{
    for (size_t i = 0; i < trace->track_count; i++)
        free(trace->tracks[i].intervals);
    free(trace->tracks);
    free(trace->flights);
    names_free(&trace->disks);
}

static bool survey_request(void *context, const TracedRequest *request, Error *error)
{
    (void)error;
    Trace *trace = context;
    names_add(&trace->disks, request->disk);
    trace->has_stage[request->stage] = true;
    trace->first_s = fmin(trace->first_s, request->at_s);
    trace->last_s = fmax(trace->last_s, request->at_s);
    return true;
}

static bool survey(Trace *trace, Error *error)
{
    trace->first_s = INFINITY, trace->last_s = -INFINITY;
    if (!requests_each(trace->text, survey_request, trace, &trace->is_cut, error))
        return false;
    for (Stage stage = 0; stage < STAGE_COUNT; stage++) {
        trace->last_stage = trace->has_stage[stage] ? stage : trace->last_stage;
        trace->first_stage += trace->first_stage == stage && !trace->has_stage[stage];
    }
    if (trace->disks.count && trace->last_s - trace->first_s <= LONGEST_TRACE)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: %s", trace->text->label,
              trace->disks.count ? "its requests span more than a year" : "it lists no requests");
    return hint(error, "docs/import.md shows the lines of each kind of trace");
}

static bool count_request(void *context, const TracedRequest *request, Error *error)
{
    Trace *trace = context;
    NameId disk = names_find(&trace->disks, request->disk);
    if (disk == NO_NAME || request->at_s < trace->first_s || request->at_s > trace->last_s)
        return bad_input(error, "the file changed while it was being read");
    Track *track = &trace->tracks[trace->is_one_track ? 0 : disk];
    Flight *flight = &trace->flights[((uint64_t)request->offset / 4096 + 977 * disk) % IN_FLIGHT];
    if (request->stage == trace->first_stage) {
        *flight = (Flight){disk, request->offset, request->at_s,
                           disk == track->last_disk && request->offset == track->last_end};
        track->last_disk = disk;
        track->last_end = request->offset + request->bytes;
    }
    if (request->stage != trace->last_stage)
        return true;
    bool is_found = flight->disk == disk && flight->offset == request->offset;
    bool is_timed = is_found && trace->first_stage != STAGE_COMPLETED &&
                    request->stage == STAGE_COMPLETED && request->at_s >= flight->at_s;
    double latency_ms = is_timed ? 1000 * (request->at_s - flight->at_s) : request->latency_ms;
    Interval *interval = &track->intervals[(Time)(request->at_s - trace->origin_s) / trace->width];
    interval->requests[request->reads]++;
    interval->bytes[request->reads] += request->bytes;
    interval->sequential += is_found && flight->is_sequential;
    if (!isnan(latency_ms))
        interval->timed++, interval->latency_ms += latency_ms;
    if (is_found)
        flight->disk = NO_NAME;
    return true;
}

static bool count_requests(Trace *trace, size_t most, Error *error)
{
    size_t tracks = trace->is_one_track ? 1 : trace->disks.count;
    trace->interval_count = (size_t)((Time)(trace->last_s - trace->origin_s) / trace->width) + 1;
    if (trace->interval_count * tracks > most) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: its %zu disks would make over %s samples",
                  trace->text->label, tracks, number_phrase((double)most).text);
        return hint(error, "give \"headroom import\" a longer --interval");
    }
    while (trace->track_count < tracks)
        PUSH(trace->tracks, trace->track_count,
             (Track){NEW(Interval, trace->interval_count), NO_NAME, 0});
    trace->flights = NEW(Flight, IN_FLIGHT);
    for (size_t i = 0; i < IN_FLIGHT; i++)
        trace->flights[i].disk = NO_NAME;
    return requests_each(trace->text, count_request, trace, &trace->is_cut, error);
}

/* A trace lists every request, so an interval with none is known to be idle. */
static Sample sample_of(const Interval *interval, Time width)
{
    Sample sample = sample_unknown();
    double seconds = (double)width, requests = interval->requests[0] + interval->requests[1];
    sample.iops = sample_tidy(requests / seconds);
    sample.read_iops = sample_tidy(interval->requests[1] / seconds);
    sample.write_iops = sample_tidy(interval->requests[0] / seconds);
    sample.read_bytes_per_second = sample_tidy(interval->bytes[1] / seconds);
    sample.write_bytes_per_second = sample_tidy(interval->bytes[0] / seconds);
    sample.sequential = sample_tidy(interval->sequential / requests);
    return sample;
}

bool trace_load(const char *path, const char *name, SampleSet *samples, Error *error)
{
    AUTO(textstream_close) TextStream text = {0};
    AUTO(trace_free) Trace trace = {.text = &text, .is_one_track = true};
    if (!textstream_open(&text, path, true, error) || !survey(&trace, error))
        return false;
    trace.origin_s = trace.first_s;
    trace.width = (Time)ceil((trace.last_s - trace.first_s + 1) / MOST_PLAYED);
    if (!count_requests(&trace, MOST_IN_ALL, error))
        return false;
    for (size_t i = 0; i < trace.interval_count; i++) {
        Sample sample = sample_of(&trace.tracks[0].intervals[i], trace.width);
        sample.time = (Time)i * trace.width;
        sample.subject = names_add(&samples->names, name);
        samples_add(samples, &sample);
    }
    return true;
}

static bool recognises(const Source *source, const char *head)
{
    (void)source;
    return trace_kind(head) != TRACE_NONE;
}

static Time usual_width(double span_s)
{
    static const Time widths[] = {1, 10, MINUTE, 5 * (Time)MINUTE, HOUR};
    size_t i = 0;
    while (i + 1 < COUNT_OF(widths) && span_s / (double)widths[i] > USUAL_MOST)
        i++;
    return widths[i];
}

/* Sets where the intervals begin: on the clock's own marks, or else at --began. */
static bool place_in_time(Source *source, Trace *trace, Time *start, Error *error)
{
    Time began = 0;
    if (trace->first_s < 1e9 &&
        !source_began(source, "its times count from the start of the trace, with no date",
                      "say when that was, as with --began 2026-01-05T22:00", &began, error))
        return error_at(error, "%s:1", source->label);
    if (!stamp_check(&source->stamps, (double)began + trace->last_s, error))
        return error_at(error, "%s:1", source->label);
    Time interval = source->options->interval;
    trace->width = interval ? interval : usual_width(trace->last_s - trace->first_s);
    Time origin = time_floor((Time)trace->first_s, trace->width);
    trace->origin_s = (double)origin;
    *start = began + origin;
    return true;
}

static bool add_track(Source *source, const Trace *trace, size_t track, const char *host,
                      Time start, Error *error)
{
    Subject *subject =
        source_subject(source, host, trace->is_one_track ? NULL : trace->disks.text[track], error);
    for (size_t i = 0; subject && i < trace->interval_count; i++) {
        const Interval *interval = &trace->tracks[track].intervals[i];
        Row row = row_unknown();
        row.sample = sample_of(interval, trace->width);
        row.sample.time = start + (Time)i * trace->width;
        row.sample.latency_ms = sample_tidy(interval->latency_ms / interval->timed);
        if (!source_add(source, subject, &row, error))
            return false;
    }
    return subject;
}

static bool read_trace(Source *source, Error *error)
{
    static const char *const names[] = {
        [TRACE_MSR] = "an MSR Cambridge", [TRACE_SPC] = "an SPC", [TRACE_BLKPARSE] = "blkparse's"};
    TraceKind kind = trace_kind(source->text->at);
    AUTO(trace_free)
    Trace trace = {.text = source->text, .is_one_track = source_has_one_name(source)};
    Time start;
    trace.is_one_track &= !source->options->keep.count;
    if (!survey(&trace, error) || !place_in_time(source, &trace, &start, error) ||
        !count_requests(&trace, source->options->is_posted ? MOST_POSTED : MOST_IN_ALL, error))
        return false;
    source->kind = kind == TRACE_BLKPARSE && !trace.is_one_track ? NAMES_DEVICES : NAMES_FOREIGN;
    source_note(source,
                "read as %s trace, and counted its requests every %s; --interval says otherwise",
                names[kind], duration_phrase((double)trace.width).text);
    if (trace.is_cut)
        source_note(source, "left out the last line, which is cut short");
    /* Two SPC traces both have a unit 0, so each is a host of its own. */
    for (size_t i = 0; i < trace.track_count; i++)
        if (!add_track(source, &trace, i, kind == TRACE_SPC ? source->stem : NULL, start, error))
            return error_at(error, "%s:1", source->label);
    return true;
}

const FileFormat trace_format = {recognises, read_trace};
