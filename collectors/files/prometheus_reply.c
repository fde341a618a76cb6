/*
 * A saved reply to Prometheus's /api/v1/query_range. A series gives one figure of one workload:
 * which, its metric says, or --column, or the file's name.
 */
#include <math.h>

#include "collectors/files/csv_layout.h"
#include "collectors/files/heading.h"
#include "collectors/files/json_stream.h"
#include "common/memory.h"
#include "common/units.h"

/* Parts of the names of node_exporter's and cAdvisor's metrics, and of rules made from them. */
static const struct {
    const char *part;
    Figure figure;
} metrics[] = {
    {"disk_reads_completed", FIGURE_READ_IOPS},
    {"disk_writes_completed", FIGURE_WRITE_IOPS},
    {"disk_read_bytes", FIGURE_READ_BYTES},
    {"disk_written_bytes", FIGURE_WRITE_BYTES},
    {"disk_read_time_seconds", FIGURE_READ_CONCURRENCY},
    {"disk_write_time_seconds", FIGURE_WRITE_CONCURRENCY},
    {"container_fs_reads_total", FIGURE_READ_IOPS},
    {"container_fs_writes_total", FIGURE_WRITE_IOPS},
    {"container_fs_reads_bytes", FIGURE_READ_BYTES},
    {"container_fs_writes_bytes", FIGURE_WRITE_BYTES},
};

/* The first of these that a series has is its name. */
static const char *const name_labels[] = {
    "workload", "persistentvolumeclaim", "volume", "name", "device", "disk", "vm", "domain",
    "instance"};

typedef struct {
    Source *source;
    json_t *labels_of; /* the series that gave each figure of each workload */
    Names taken, unknown;
    Time step;
    size_t lone_points;
} Reader;

typedef struct {
    Meaning meaning;
    bool is_counter;
    Subject *subject;
} Series;

static void reader_free(Reader *reader)
{
    json_decref(reader->labels_of);
    names_free(&reader->taken);
    names_free(&reader->unknown);
}

static bool recognises(const Source *source, const char *head)
{
    (void)source;
    return json_stream_has_key(head, "resultType") || json_stream_has_key(head, "errorType") ||
           (json_stream_has_key(head, "result") && json_stream_has_key(head, "data"));
}

static bool take_field(void *context, const char *key, const json_t *value, Error *error)
{
    const char *text = json_string_value(json_is_array(value) ? json_array_get(value, 0) : value);
    if (text && text_equal(key, "warnings"))
        source_note(((Reader *)context)->source, "Prometheus warned: %s", text);
    if (text && text_equal(key, "error"))
        error_set(error, ERROR_BAD_INPUT, "Prometheus refused the query: %s", text);
    else if (text && text_equal(key, "resultType") && !text_equal(text, "matrix"))
        error_set(error, ERROR_BAD_INPUT, "this is a %s of one moment, and no range", text);
    else
        return true;
    return hint(error, "save a reply from /api/v1/query_range");
}

/* The exporters' own metrics count up; a recording rule's name has a colon, or says "rate". */
static bool find_meaning(Source *source, const char *metric, Series *series, Error *error)
{
    Meaning *meaning = &series->meaning;
    Harvest *harvest = source->harvest;
    for (ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count; rule++) {
        const char *unit;
        meaning->figure = figure_named(rule->target);
        if (meaning->figure != NO_FIGURE && (rule_matches(rule, "value", 0, &unit) ||
                                             (metric && rule_matches(rule, metric, 0, &unit)))) {
            rule->is_used = true;
            series->is_counter = metric && text_equal(strrchr(metric, '_'), "_total");
            return rule_factor(rule, "", unit, &meaning->factor, error);
        }
    }
    const char *name = metric ? metric : source->stem ? source->stem : "";
    *meaning = (Meaning){figure_named(name), 1};
    for (size_t i = 0; i < COUNT_OF(metrics); i++) {
        if (strstr(name, metrics[i].part)) {
            meaning->figure = metrics[i].figure;
            series->is_counter = metric && !strchr(metric, ':') && !strstr(metric, "rate");
        }
    }
    if (meaning->figure == NO_FIGURE)
        *meaning = heading_meaning(name);
    if (metric || !isnan(meaning->factor))
        return true;
    error_set(error, ERROR_BAD_INPUT, "the series has no metric's name to say which figure it is");
    return hint(error, "say which, as with --column read_iops=value or --column "
                       "latency_ms=value:s; or name the file after it, like read_iops.json");
}

static Subject *find_subject(Source *source, const json_t *labels, Error *error)
{
    AUTO(buffer_free) Buffer name = {0};
    Harvest *harvest = source->harvest;
    for (ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count; rule++) {
        const char *value = json_get_text(labels, rule->source);
        if (value && text_equal(rule->target, "workload")) {
            buffer_format(&name, "%s%s", name.length ? ":" : "", value);
            rule->is_used = true;
        }
    }
    for (size_t i = 0; i < COUNT_OF(name_labels) && !name.length; i++)
        if (json_get_text(labels, name_labels[i]))
            buffer_add(&name, json_get_text(labels, name_labels[i]));
    return source_subject(source, json_get_text(labels, "instance"), name.length ? name.data : NULL,
                          error);
}

/* Two series that would be one figure must be added up by the query, or named apart. */
static bool check_alone(Reader *reader, const Series *series, const json_t *labels, Error *error)
{
    Phrase key =
        phrase("%td %d", series->subject - reader->source->subjects, series->meaning.figure);
    const json_t *earlier = json_object_get(reader->labels_of, key.text), *value;
    if (!earlier) {
        json_object_set_new(reader->labels_of, key.text, json_deep_copy(labels));
        return true;
    }
    const char *label;
    json_object_foreach ((json_t *)labels, label, value) {
        if (json_equal(value, json_object_get(earlier, label)))
            continue;
        error_set(error, ERROR_BAD_INPUT, "two series give the %s of \"%s\", and differ in \"%s\"",
                  figure_field(series->meaning.figure)->name, series->subject->name, label);
        return hint(error,
                    "add them up in the query, with sum by; or give --column workload=%s, "
                    "and again for each label that is part of the name",
                    label);
    }
    return true;
}

static double time_of(const json_t *point)
{
    const json_t *time = json_array_get(point, 0);
    return json_is_number(time) ? json_number_value(time) : NAN;
}

/* NaN, an infinity and a negative figure all mean that nothing was measured. */
static double value_of(const json_t *point)
{
    const json_t *value = json_array_get(point, 1);
    double number = json_is_number(value) ? json_number_value(value) : NAN;
    if (json_is_string(value) && !number_parse(json_string_value(value), &number))
        return NAN;
    return number >= 0 ? number : NAN;
}

/* Stale stretches leave gaps, so the step is the least. */
static bool find_step(Reader *reader, const json_t *points, Error *error)
{
    for (size_t i = 0; i < json_array_size(points); i++) {
        double time = time_of(json_array_get(points, i));
        if (!stamp_check(&reader->source->stamps, time, error))
            return false;
        Time gap = i ? llround(fabs(time - time_of(json_array_get(points, i - 1)))) : 0;
        if (gap && !reader->source->options->interval)
            reader->step = reader->step ? time_min(reader->step, gap) : gap;
    }
    return true;
}

/* A rate is of the step before its time, and a counter's rise of the time since its last point. */
static bool add_points(Reader *reader, const Series *series, const json_t *points, Error *error)
{
    Figure figure = series->meaning.figure;
    reader->lone_points += json_array_size(points) == 1 && (series->is_counter || !reader->step);
    for (size_t i = series->is_counter; i < json_array_size(points) && reader->step; i++) {
        const json_t *point = json_array_get(points, i), *before = json_array_get(points, i - 1);
        double start = series->is_counter ? time_of(before) : time_of(point) - (double)reader->step;
        double value = value_of(point);
        if (series->is_counter)
            value = (value - value_of(before)) / (time_of(point) - start);
        value *= series->meaning.factor;
        if (!(value >= 0 && value <= figure_field(figure)->most && start >= 0) ||
            (value == 0 && figure == FIGURE_LATENCY))
            continue;
        Row row = row_unknown();
        row.sample.time = llround(start);
        *row_figure(&row, figure) = sample_tidy(value);
        if (!source_add(reader->source, series->subject, &row, error))
            return false;
    }
    return true;
}

static bool take_series(void *context, const json_t *item, Error *error)
{
    Reader *reader = context;
    const json_t *labels = json_object_get(item, "metric"),
                 *points = json_object_get(item, "values");
    const char *metric = json_get_text(labels, "__name__");
    Series series = {0};
    if (!json_is_array(points) || !json_is_object(labels))
        return bad_input(error, "the series lacks its labels, or its values over a range");
    if (!find_meaning(reader->source, metric, &series, error))
        return false;
    if (isnan(series.meaning.factor)) {
        names_add(&reader->unknown, metric);
        return true;
    }
    AUTO_FREE char *taken =
        format_text("%s%s as %s", series.is_counter ? "the rise of " : "",
                    metric ? metric : "its values", figure_field(series.meaning.figure)->name);
    names_add(&reader->taken, taken);
    return (series.subject = find_subject(reader->source, labels, error)) &&
           check_alone(reader, &series, labels, error) && find_step(reader, points, error) &&
           add_points(reader, &series, points, error);
}

static bool read_reply(Source *source, Error *error)
{
    AUTO(reader_free)
    Reader reader = {
        .source = source, .labels_of = json_object(), .step = source->options->interval};
    JsonVisitor visitor = {(const char *const[]){"data", "result", NULL}, take_series, take_field,
                           &reader};
    source->kind = NAMES_FOREIGN;
    if (!json_stream_read(source, &visitor, error))
        return false;
    source_note_list(source, "read as Prometheus's reply, with %s",
                     &(Sentences){reader.taken.text, reader.taken.count}, false);
    source_note_list(source, "left out %s; --column can take a metric",
                     &(Sentences){reader.unknown.text, reader.unknown.count}, false);
    if (reader.lone_points)
        source_note(source, "left out %zu series of only one point", reader.lone_points);
    if (source->row_count)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: no series in it has two values of a known figure",
              source->label);
    return hint(error,
                "ask for a longer range; or say which figure it is, as with --column "
                "'iops=%s'",
                reader.unknown.count ? reader.unknown.text[0] : "value");
}

const FileFormat prometheus_format = {recognises, read_reply};
