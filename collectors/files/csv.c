/* Headroom's own sample CSV, and any other whose columns csv_layout.c can place. */
#include <math.h>

#include "collectors/files/csv_layout.h"
#include "collectors/files/heading.h"
#include "collectors/files/overlap.h"
#include "common/memory.h"

typedef struct {
    Source *source;
    CsvReader csv;
    CsvLayout layout;
    Row blank;
    Time began; /* for a file with no times */
    Buffer joined;
    bool has_units; /* in a row under the header */
    Sentences first_headings, units;
    size_t summaries, same_times;
} Reader;

static void reader_free(Reader *reader)
{
    csv_close(&reader->csv);
    csv_layout_free(&reader->layout);
    buffer_free(&reader->joined);
    sentences_free(&reader->first_headings);
    sentences_free(&reader->units);
}

static bool has(const Reader *reader, Role role)
{
    return reader->layout.cells[role] != NO_CELL;
}

static const char *cell_of(const Reader *reader, Role role)
{
    size_t cell = reader->layout.cells[role];
    return cell < reader->csv.cell_count ? reader->csv.cells[cell] : "";
}

static bool has_times(const Reader *reader)
{
    return has(reader, ROLE_TIME) || has(reader, ROLE_DATE) || has(reader, ROLE_YEAR);
}

static bool has_names(const Reader *reader)
{
    return has(reader, ROLE_WORKLOAD) || has(reader, ROLE_COMPONENT);
}

/* The date may have cells of its own, and the time of day is then all that its cell has. */
static const char *time_text(Reader *reader)
{
    const char *time = cell_of(reader, ROLE_TIME);
    bool is_clock = !*time || (time[1] && (time[1] == ':' || time[2] == ':'));
    if (!is_clock || (!has(reader, ROLE_DATE) && !has(reader, ROLE_YEAR)))
        return time;
    reader->joined.length = 0;
    if (has(reader, ROLE_DATE))
        buffer_add(&reader->joined, cell_of(reader, ROLE_DATE));
    else
        buffer_format(&reader->joined, "%s-%s-%s", cell_of(reader, ROLE_YEAR),
                      cell_of(reader, ROLE_MONTH), cell_of(reader, ROLE_DAY));
    buffer_format(&reader->joined, "%s%s", *time ? " " : "", time);
    return reader->joined.data;
}

static bool read_time(Reader *reader, const Subject *subject, Time *time, Error *error)
{
    Source *source = reader->source;
    if (has_times(reader))
        return stamp_parse(&source->stamps, time_text(reader), subject->last, time, error);
    *time = subject->last == NO_TIME ? reader->began : subject->last + source->options->interval;
    return stamp_check(&source->stamps, (double)*time, error);
}

static Subject *read_subject(Reader *reader, Error *error)
{
    const char *workload = cell_of(reader, ROLE_WORKLOAD);
    const char *component = cell_of(reader, ROLE_COMPONENT);
    if (!has_names(reader))
        return source_subject(reader->source, NULL, NULL, error);
    if (!*workload != !*component)
        return *component
                   ? source_component(reader->source, component, error)
                   : source_subject(reader->source, cell_of(reader, ROLE_HOST), workload, error);
    error_set(error, ERROR_BAD_INPUT, "the row names %s",
              *workload ? "both a workload and a component" : "no workload");
    error_set_hint(error, "each row is a measurement of one workload, or of one component");
    return NULL;
}

static bool read_pool(Reader *reader, const Subject *subject, Sample *sample, Error *error)
{
    const char *pool = cell_of(reader, ROLE_POOL);
    Harvest *harvest = reader->source->harvest;
    if (!*pool || subject->is_component)
        return true;
    size_t known = harvest->names.count;
    sample->pool = harvest_name(harvest, pool);
    return sample->pool < known || name_check(pool, error);
}

/* As in "2.5 ms" or "70%". */
static bool read_with_unit(Reader *reader, const char *cell, Figure figure, double *value)
{
    size_t length = strspn(cell, "0123456789., ");
    double factor = unit_factor(cell + length, figure);
    AUTO_FREE char *number = format_text("%.*s", (int)length, cell);
    if (isnan(factor) || !*text_trim(number) ||
        numeral_parse(&reader->csv.numerals, number, value) != NUMERAL_READ)
        return false;
    *value = sample_tidy(*value * factor);
    return true;
}

static bool read_figure(Reader *reader, const FigureColumn *column, double *value, Error *error)
{
    const char *cell = column->cell == NO_CELL ? "0" : reader->csv.cells[column->cell];
    const SampleField *field = figure_field(column->figure);
    if (!csv_number(&reader->csv, cell, field->name, value, error)) {
        if (!read_with_unit(reader, cell, column->figure, value))
            return false;
    } else if (isnan(column->factor) && *value > 0) {
        const char *heading = reader->csv.header.items[column->cell];
        error_set(error, ERROR_BAD_INPUT, "the unit of the column \"%s\" is unknown", heading);
        return hint(error,
                    "give --column '%s=%s:UNIT', with a unit such as %s; or --column "
                    "'ignore=%s'",
                    field->name, heading, figure_units(column->figure), heading);
    } else if (column->factor != 1 && *value > 0) {
        *value = sample_tidy(*value * column->factor);
    }
    if (csv_check_range(cell, field->name, *value, field->most, error))
        return true;
    if (field->most == 1 && *value > 1)
        error_set_hint(error,
                       "it is a share from 0 to 1; for percentages, give --column '%s=%s:%%'",
                       field->name, reader->csv.header.items[column->cell]);
    return false;
}

static bool check_total(const Sample *sample, Error *error)
{
    if (sample_parts_fit(sample))
        return true;
    error_set(error, ERROR_BAD_INPUT, "read_iops and write_iops make %g, more than iops %g",
              fmax(sample->read_iops, 0) + fmax(sample->write_iops, 0), sample->iops);
    return hint(error, "iops is their sum, and may be left out");
}

static bool read_row(Reader *reader, Error *error)
{
    Row row = reader->blank;
    Sample *sample = &row.sample;
    if (!csv_check_width(&reader->csv, error))
        return false;
    for (size_t i = 0; i < reader->layout.figure_count; i++) {
        const FigureColumn *column = &reader->layout.figures[i];
        if (!read_figure(reader, column, row_figure(&row, column->figure), error))
            return false;
    }
    Subject *subject = read_subject(reader, error);
    if (!subject || !read_time(reader, subject, &sample->time, error) ||
        !read_pool(reader, subject, sample, error) || !check_total(sample, error))
        return false;
    /* Other tools print a latency of 0 where there was no request. */
    if (!reader->layout.is_own && sample->latency_ms == 0)
        sample->latency_ms = NAN;
    reader->same_times += sample->time == subject->last;
    return source_add(reader->source, subject, &row, error);
}

static bool has_digit(const CsvReader *csv)
{
    for (size_t i = 0; i < csv->cell_count; i++)
        if (strpbrk(csv->cells[i], "0123456789"))
            return true;
    return false;
}

/* Such as "Total,,1200" under the table. */
static bool is_summary(Reader *reader)
{
    const char *time = time_text(reader);
    if (has_times(reader) && strpbrk(time, "0123456789"))
        return false;
    for (size_t i = 0; i < reader->csv.cell_count; i++)
        if (names_a_summary(reader->csv.cells[i]))
            return true;
    return false;
}

/* It lacks cells, or its last cell is the time and that is what failed. */
static bool is_cut_short(const Reader *reader, const Error *error)
{
    const CsvReader *csv = &reader->csv;
    return csv->text->is_cut && reader->source->row_count &&
           (csv->cell_count < csv->header.count ||
            (reader->layout.cells[ROLE_TIME] + 1 == csv->cell_count &&
             strstr(error->message, "is not a time")));
}

/* Files joined with `cat` repeat it. */
static bool repeats_header(const Reader *reader)
{
    const CsvReader *csv = &reader->csv;
    return reader->has_units
               ? csv_row_is(csv, &reader->first_headings) || csv_row_is(csv, &reader->units)
               : csv_row_is(csv, &csv->header);
}

static bool take_row(Reader *reader, Error *error)
{
    bool is_timeless_summary = !has_times(reader) && is_summary(reader);
    if (!is_timeless_summary && !repeats_header(reader) && !read_row(reader, error)) {
        if (error->kind != ERROR_BAD_INPUT)
            return false;
        if (is_summary(reader))
            reader->summaries++;
        else if (is_cut_short(reader, error))
            source_note_cut(reader->source);
        else
            return csv_blame(&reader->csv, error);
    } else if (reader->csv.text->is_cut && reader->source->stem) {
        source_note(reader->source, "the last line has no line end, and was taken as whole");
    }
    reader->summaries += is_timeless_summary;
    return true;
}

/* Whether the row has the columns' units. If so, it adds them to the headings. */
static bool take_units(Reader *reader)
{
    CsvReader *csv = &reader->csv;
    if (has_digit(csv) || csv->cell_count != csv->header.count)
        return false;
    for (size_t i = 0; i < csv->header.count; i++) {
        char **heading = &csv->header.items[i];
        AUTO_FREE char *joined = format_text("%s (%s)", *heading, csv->cells[i]);
        Figure named = figure_named(*heading);
        double factor =
            named == NO_FIGURE ? heading_meaning(joined).factor : unit_factor(csv->cells[i], named);
        sentences_add(&reader->first_headings, "%s", *heading);
        sentences_add(&reader->units, "%s", csv->cells[i]);
        if (!*csv->cells[i] || isnan(factor))
            continue;
        reader->has_units = true;
        if (named == NO_FIGURE || factor != 1) {
            free(*heading);
            *heading = TAKE(joined);
        }
    }
    return reader->has_units;
}

static bool refuse_nameless(Error *error, const char *cause, const char *heading)
{
    error_set(error, ERROR_BAD_INPUT, "there is no \"workload\" column, and %s", cause);
    return hint(error, "give --column 'workload=%s'; or, if it is all one workload, --name NAME",
                heading);
}

/* With no names a file is one workload, unless it looks like several. */
static bool check_nameless(Reader *reader, Error *error)
{
    CsvReader *csv = &reader->csv;
    if (has_names(reader) || reader->source->options->name)
        return true;
    for (size_t i = 0; i < reader->layout.unused.count; i++) {
        size_t cell = reader->layout.unused_cells[i];
        const char *heading = reader->layout.unused.items[i];
        if (cell < csv->cell_count &&
            !csv_number(csv, csv->cells[cell], heading, &(double){0}, error))
            return refuse_nameless(error, "another may tell workloads apart", heading);
    }
    if (reader->source->stem)
        source_note(reader->source,
                    "took it as one workload, named after it; --name says otherwise");
    return true;
}

static bool check_layout(Reader *reader, Error *error)
{
    static const char advice[] =
        "name it with --column time=HEADING; or, if the rows are evenly spaced, say when they "
        "began and how far apart they are, as with --began 2026-01-05T22:00 --interval 5m";
    Source *source = reader->source;
    if (!has_times(reader)) {
        if (!source_began(source, "there is no \"time\" column", advice, &reader->began, error))
            return false;
        if (!source->options->interval) {
            error_set(error, ERROR_BAD_INPUT, "there is no \"time\" column, and no --interval");
            return hint(error, "%s", advice);
        }
    }
    const Sentences *unused = &reader->layout.unused;
    if (reader->layout.figure_count || (has_names(reader) && !unused->count))
        return check_nameless(reader, error);
    AUTO_FREE char *list = text_list((const char *const *)unused->items, unused->count, 8, true);
    error_set(error, ERROR_BAD_INPUT, "no heading says which figure its column has%s%s",
              *list ? ": " : "", list);
    return hint(error, "say what a column is, and its unit, as with --column iops=HEADING; or, for "
                       "bytes in each 5 minutes, --column write_bytes_per_second=HEADING:B/5m");
}

/* Where --column gives places, the first row may be samples, and no header. */
static bool header_is_data(const Source *source, const CsvReader *csv)
{
    SpelledTime spelled;
    for (size_t i = 0; source->harvest->rule_count && i < csv->cell_count; i++)
        if (spelled_time_parse(csv->cells[i], &spelled))
            return true;
    return false;
}

/* Leaves the reader on the first row of samples. `any` says whether there is one. */
static bool read_header(Reader *reader, CsvScore *score, bool *any, Error *error)
{
    CsvReader *csv = &reader->csv;
    Source *source = reader->source;
    if (!csv_begin(csv, source->text, score, source))
        return bad_input(error, "%s:1: there is no header row", source->label);
    size_t line = csv->line;
    csv->numerals.decimal_mark = source->options->decimal_mark;
    bool is_data = header_is_data(source, csv);
    for (size_t i = 0; is_data && i < csv->header.count; i++) {
        free(csv->header.items[i]);
        csv->header.items[i] = format_text("#%zu", i + 1);
    }
    *any = is_data || csv_row(csv, error);
    if (*any && take_units(reader))
        *any = csv_row(csv, error);
    if (!*any && error->kind != ERROR_NONE)
        return false;
    csv->cell_count = *any ? csv->cell_count : 0;
    return (csv_layout_find(source, csv, &reader->layout, error) && check_layout(reader, error)) ||
           error_at(error, "%s:%zu", source->label, line);
}

static bool read_table(Source *source, CsvScore *score, Error *error)
{
    AUTO(reader_free) Reader reader = {.source = source, .blank = row_unknown()};
    bool more;
    if (!read_header(&reader, score, &more, error))
        return false;
    source->kind = reader.layout.is_own ? NAMES_OWN : NAMES_FOREIGN;
    for (; more; more = csv_row(&reader.csv, error))
        if (!take_row(&reader, error))
            return false;
    if (error->kind != ERROR_NONE)
        return false;
    if (reader.summaries)
        source_note(source, "left out %zu row%s of totals", reader.summaries,
                    plural(reader.summaries));
    if (has_names(&reader) || source->options->name || 3 * reader.same_times <= source->row_count)
        return true;
    refuse_nameless(error, "many rows have the time of the row before", "HEADING");
    return error_at(error, "%s:1", source->label);
}

static size_t is_own_header(const CsvReader *csv, const void *context)
{
    (void)context;
    bool time = false, subject = false;
    for (size_t i = 0; i < csv->cell_count; i++) {
        time |= !strcasecmp(csv->cells[i], "time");
        subject |=
            !strcasecmp(csv->cells[i], "workload") || !strcasecmp(csv->cells[i], "component");
    }
    return time && subject;
}

static bool recognises_own(const Source *source, const char *head)
{
    return csv_find_row(head, is_own_header, source, &(char){0});
}

static bool read_own(Source *source, Error *error)
{
    return read_table(source, is_own_header, error);
}

static bool recognises_timed(const Source *source, const char *head)
{
    return csv_find_row(head, csv_score_timed_header, source, &(char){0});
}

static bool read_timed(Source *source, Error *error)
{
    return read_table(source, csv_score_timed_header, error);
}

static bool recognises_timeless(const Source *source, const char *head)
{
    return !strchr("{[", head[strspn(head, " \t\n")]) &&
           csv_find_row(head, csv_score_header, source, &(char){0});
}

static bool read_timeless(Source *source, Error *error)
{
    return read_table(source, csv_score_header, error);
}

const FileFormat own_csv_format = {recognises_own, read_own};
const FileFormat csv_format = {recognises_timed, read_timed};
const FileFormat timeless_csv_format = {recognises_timeless, read_timeless};
