#include "collectors/files/trace.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/textfile.h"
#include "common/units.h"

enum { MOST_CELLS = 8, MOST_SAMPLES = 200000, LONGEST_TRACE = 366 * DAY };
#define LARGEST_REQUEST (16 * GIB)

/* Which cell has what. */
typedef struct {
    size_t cells, time, unit, offset, bytes, kind;
    double seconds_each, offset_bytes;
} Layout;

static const Layout msr = {7, 0, 2, 4, 5, 3, 1e-7, 1}, spc = {5, 4, 0, 1, 2, 3, 1, 512};

typedef struct {
    double at_s, bytes;
    bool reads, is_sequential;
} TracedRequest;

typedef struct {
    const Layout *layout; /* NULL until the first request */
    TracedRequest *requests;
    size_t count;
    double last_unit, last_end;
} Trace;

static size_t split(char *line, char **cells)
{
    size_t count = 0;
    for (char *cell; count < MOST_CELLS && (cell = strsep(&line, ","));)
        cells[count++] = text_trim(cell);
    return count;
}

static bool figure_in(char *const *cells, size_t cell, const char *what, double most,
                      double *figure, Error *error)
{
    return (number_parse(cells[cell], figure) && *figure >= 0 && *figure <= most) ||
           bad_input(error, "its %s \"%.40s\" is not a number from 0 to %g", what, cells[cell],
                     most);
}

static bool is_word(const char *text, const char *word)
{
    return *text && (strcasecmp(text, word) == 0 || (!text[1] && (*text | ' ') == *word));
}

static bool read_request(char *const *cells, size_t count, Trace *trace, Error *error)
{
    /* Only the MSR format has a word, the host, in its second cell. */
    if (!trace->layout)
        trace->layout = count > 1 && number_parse(cells[1], &(double){0}) ? &spc : &msr;
    const Layout *layout = trace->layout;
    double time, unit, offset, bytes;
    if (count < layout->cells)
        return bad_input(error, "it has %zu cell%s, and a request has %zu", count, plural(count),
                         layout->cells);
    if (!figure_in(cells, layout->time, "time", 1e19, &time, error) ||
        !figure_in(cells, layout->unit, "disk", 1e9, &unit, error) ||
        !figure_in(cells, layout->offset, "offset", 1e19, &offset, error) ||
        !figure_in(cells, layout->bytes, "size", LARGEST_REQUEST, &bytes, error))
        return false;
    const char *kind = cells[layout->kind];
    if (!is_word(kind, "read") && !is_word(kind, "write"))
        return bad_input(error, "\"%.40s\" is neither a read nor a write", kind);
    offset *= layout->offset_bytes;
    PUSH(trace->requests, trace->count,
         (TracedRequest){time * layout->seconds_each, bytes, is_word(kind, "read"),
                         unit == trace->last_unit && offset == trace->last_end});
    trace->last_unit = unit;
    trace->last_end = offset + bytes;
    return true;
}

static bool has_number(char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (number_parse(cells[i], &(double){0}))
            return true;
    return false;
}

/* A header is passed over, and so are comments and blank lines. */
static bool read_requests(char *text, const char *path, Trace *trace, Error *error)
{
    size_t number = 0, passed_over = 0;
    for (char *line; (line = strsep(&text, "\n"));) {
        char *cells[MOST_CELLS];
        number++;
        if (!line[strspn(line, " \t,")] || *line == '#')
            continue;
        size_t count = split(line, cells);
        if (!trace->layout && !has_number(cells, count) && passed_over++ < 2)
            continue;
        if (!read_request(cells, count, trace, error))
            return error_at(error, "%s:%zu", path, number);
    }
    return trace->count || bad_input(error, "%s:1: it lists no requests", path);
}

static void add_samples(const Trace *trace, double first_s, double span_s, NameId name,
                        SampleSet *samples)
{
    Time width = (Time)ceil((span_s + 1) / MOST_SAMPLES);
    for (Time time = 0; (double)time <= span_s; time += width) {
        Sample sample = sample_unknown();
        sample.time = time;
        sample.subject = name;
        sample.read_iops = sample.write_iops = sample.sequential = 0;
        sample.read_bytes_per_second = sample.write_bytes_per_second = 0;
        samples_add(samples, &sample);
    }
    for (const TracedRequest *request = trace->requests; request < trace->requests + trace->count;
         request++) {
        Sample *sample = &samples->items[(size_t)((Time)(request->at_s - first_s) / width)];
        *(request->reads ? &sample->read_iops : &sample->write_iops) += 1 / (double)width;
        *(request->reads ? &sample->read_bytes_per_second : &sample->write_bytes_per_second) +=
            request->bytes / (double)width;
        sample->sequential += request->is_sequential / (double)width;
    }
    for (Sample *sample = samples->items; sample < samples->items + samples->count; sample++) {
        sample->iops = sample->read_iops + sample->write_iops;
        sample->sequential /= sample->iops;
    }
}

bool trace_load(const char *path, const char *name, SampleSet *samples, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    Trace trace = {.last_unit = -1};
    if (!textfile_read(path, &text, error))
        return false;
    bool read = read_requests(text.data, path, &trace, error);
    double first_s = INFINITY, last_s = -INFINITY;
    for (size_t i = 0; i < trace.count; i++) {
        first_s = fmin(first_s, trace.requests[i].at_s);
        last_s = fmax(last_s, trace.requests[i].at_s);
    }
    read = read && (last_s - first_s <= LONGEST_TRACE ||
                    bad_input(error, "%s:1: its requests span more than a year", path));
    if (read)
        add_samples(&trace, first_s, last_s - first_s, names_add(&samples->names, name), samples);
    free(trace.requests);
    return read || hint(error, "a trace has lines of TIME,HOST,DISK,KIND,OFFSET,BYTES,LATENCY, as "
                               "MSR Cambridge's, or of UNIT,BLOCK,BYTES,KIND,SECONDS, as SPC's");
}
