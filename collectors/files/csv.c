/* Headroom's own sample CSV. docs/formats.md lists the columns. */
#include <math.h>

#include "collectors/files/stamp.h"
#include "common/csv.h"
#include "common/memory.h"

enum { TIME, WORKLOAD, COMPONENT, POOL, FIRST_FIGURE, COLUMNS = FIRST_FIGURE + SAMPLE_FIELD_COUNT };

static void list_columns(const char **columns)
{
    columns[TIME] = "time";
    columns[WORKLOAD] = "workload";
    columns[COMPONENT] = "component";
    columns[POOL] = "pool";
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        columns[FIRST_FIGURE + i] = sample_fields[i].name;
}

static bool recognises(const char *text)
{
    const char *columns[COLUMNS];
    list_columns(columns);
    return csv_has_header(text, columns, COLUMNS);
}

static bool check_header(const CsvReader *csv, Error *error)
{
    bool has_subject = csv_has(csv, WORKLOAD) || csv_has(csv, COMPONENT);
    if (csv_has(csv, TIME) && has_subject)
        return true;
    error_set(error, ERROR_BAD_INPUT, "there is no \"%s\" column",
              csv_has(csv, TIME) ? "workload" : "time");
    error_set_hint(error, "the header needs \"time\" and \"workload\", as in "
                          "\"time,workload,iops,latency_ms\"");
    return csv_blame(csv, error);
}

static bool read_names(const CsvReader *csv, Names *names, Sample *sample, Error *error)
{
    const char *workload = csv_text(csv, WORKLOAD), *component = csv_text(csv, COMPONENT);
    const char *pool = csv_text(csv, POOL), *subject = *component ? component : workload;
    if (!*workload == !*component) {
        error_set(error, ERROR_BAD_INPUT, "the row names %s",
                  *workload ? "both a workload and a component" : "no workload");
        return hint(error, "each row is a measurement of one workload, or of one component");
    }
    if (!name_check(subject, error) || (*pool && !name_check(pool, error)))
        return false;
    sample->is_component = *component;
    sample->subject = names_add(names, subject);
    sample->pool = *pool && !*component ? names_add(names, pool) : NO_NAME;
    return true;
}

/* The total may exceed its parts, by flushes and discards, but not fall short past rounding. */
static bool check_total(const Sample *sample, Error *error)
{
    double parts = fmax(sample->read_iops, 0) + fmax(sample->write_iops, 0);
    if (!(parts > 1.02 * sample->iops + 1))
        return true;
    error_set(error, ERROR_BAD_INPUT, "read_iops and write_iops make %g, more than iops %g", parts,
              sample->iops);
    return hint(error, "iops is their sum, and may be left out");
}

static bool read_row(const CsvReader *csv, StampReader *stamps, SampleSet *samples, Error *error)
{
    Sample sample = sample_unknown();
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++) {
        double figure;
        if (!csv_figure(csv, FIRST_FIGURE + i, sample_fields[i].most, &figure, error))
            return false;
        sample_put(&sample, &sample_fields[i], figure);
    }
    if (!stamp_parse(stamps, csv_text(csv, TIME), &sample.time, error) ||
        !read_names(csv, &samples->names, &sample, error) || !check_total(&sample, error))
        return csv_blame(csv, error);
    sample_complete(&sample);
    samples_add(samples, &sample);
    return true;
}

static void note_halves(const Source *source, const char *what, const char *pair, size_t count)
{
    if (count)
        sentences_add(source->options->notes,
                      "%s: the %s is unknown in %zu row%s with only one of %s; give both, with 0 "
                      "where there is none",
                      source->label, what, count, plural(count), pair);
}

/* Unknown is not zero, so reads with no writes add up to nothing. */
static void note_missing_halves(const Source *source, const SampleSet *samples, size_t first)
{
    size_t rates = 0, sizes = 0;
    for (size_t i = first; i < samples->count; i++) {
        const Sample *sample = &samples->items[i];
        rates += isnan(sample->iops) && !isnan(sample->read_iops) != !isnan(sample->write_iops);
        sizes += !isnan(sample->read_bytes_per_second) != !isnan(sample->write_bytes_per_second);
    }
    note_halves(source, "rate", "read_iops and write_iops", rates);
    note_halves(source, "request size", "read_bytes_per_second and write_bytes_per_second", sizes);
}

static bool read_csv(const Source *source, SampleSet *samples, Error *error)
{
    const char *columns[COLUMNS];
    list_columns(columns);
    AUTO(csv_close) CsvReader csv = {0};
    StampReader stamps = stamp_reader(source);
    size_t first = samples->count;
    if (!csv_open(&csv, source->text, source->label, columns, COLUMNS, source->options->notes,
                  error) ||
        !check_header(&csv, error))
        return false;
    while (csv_next(&csv, error))
        if (!read_row(&csv, &stamps, samples, error) ||
            !source_progress(source, csv.next, csv.line, error))
            return false;
    stamp_note_assumptions(&stamps);
    note_missing_halves(source, samples, first);
    return error->kind == ERROR_NONE;
}

const FileFormat csv_format = {recognises, read_csv};
