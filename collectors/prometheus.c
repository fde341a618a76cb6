#include "collectors/prometheus.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/http.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/units.h"

enum { TIMEOUT_S = 150 }; /* past Prometheus's own two minutes, so that its error gets through */

/* The rate comes before the sum, or one counter's reset would spoil them all. */
#define RATE(metric) "sum by ($label) (rate(" metric "{$select}[$range]))"
#define DISK_RATE(name) RATE("node_disk_" name "_total")

/* cAdvisor's waits are 0 wherever the kernel does not count them, so it gives no latency. */
static const struct {
    const char *preset, *label, *field, *query;
} presets[] = {
    {"node_exporter", "device", "read_iops", DISK_RATE("reads_completed")},
    {"node_exporter", "device", "write_iops", DISK_RATE("writes_completed")},
    {"node_exporter", "device", "read_bytes_per_second", DISK_RATE("read_bytes")},
    {"node_exporter", "device", "write_bytes_per_second", DISK_RATE("written_bytes")},
    {"node_exporter", "device", "latency_ms",
     "1000 * (" DISK_RATE("read_time_seconds") " + " DISK_RATE(
         "write_time_seconds") ") / (" DISK_RATE("reads_completed") " + " DISK_RATE("writes_"
                                                                                    "completed") ")"},
    {"cadvisor", "name", "read_iops", RATE("container_fs_reads_total")},
    {"cadvisor", "name", "write_iops", RATE("container_fs_writes_total")},
    {"cadvisor", "name", "read_bytes_per_second", RATE("container_fs_reads_bytes_total")},
    {"cadvisor", "name", "write_bytes_per_second", RATE("container_fs_writes_bytes_total")},
    {"cadvisor", "name", "used_bytes", "sum by ($label) (container_fs_usage_bytes{$select})"},
};

bool prometheus_use_preset(PrometheusSource *source, const char *preset, Error *error)
{
    bool known = false;
    for (size_t i = 0; i < COUNT_OF(presets); i++) {
        if (!text_equal(presets[i].preset, preset))
            continue;
        known = true;
        source->label = source->label ? source->label : copy_text(presets[i].label);
        for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
            if (!source->queries[f] && text_equal(sample_fields[f].name, presets[i].field))
                source->queries[f] = copy_text(presets[i].query);
    }
    if (known)
        return true;
    error_set(error, ERROR_BAD_INPUT, "there is no preset \"%s\"", preset);
    return hint(error, "the presets are \"node_exporter\" and \"cadvisor\"");
}

void prometheus_source_free(PrometheusSource *source)
{
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        free(source->queries[f]);
    for (size_t i = 0; i < source->rename_count; i++) {
        free(source->renames[i].label_value);
        free(source->renames[i].name);
    }
    free(source->renames);
    free(source->url);
    free(source->token);
    free(source->label);
    free(source->select);
}

static char *fill_in(const PrometheusSource *source, const char *query)
{
    Phrase range = phrase("%" PRId64 "s", source->step);
    const char *const words[][2] = {{"$label", source->label},
                                    {"$select", source->select ? source->select : ""},
                                    {"$range", range.text}};
    Buffer out = {0};
    while (*query) {
        size_t word = 0;
        while (word < COUNT_OF(words) && !text_starts_with(query, words[word][0]))
            word++;
        if (word < COUNT_OF(words))
            buffer_add(&out, words[word][1]);
        else
            buffer_append(&out, query, 1);
        query += word < COUNT_OF(words) ? strlen(words[word][0]) : 1;
    }
    return buffer_take(&out);
}

/* A figure at a time is of the step before it, and both ends of the range are included. */
static json_t *ask(const PrometheusSource *source, const char *query, Time start, Time end,
                   const atomic_bool *stop, Error *error)
{
    AUTO_FREE char *filled = fill_in(source, query);
    AUTO(buffer_free) Buffer url = {0};
    buffer_format(&url, "%s/api/v1/query_range?start=%" PRId64 "&end=%" PRId64 "&step=%" PRId64,
                  source->url, start + source->step, end, source->step);
    url_add_parameter(&url, "query", filled);
    HttpRequest request = {.method = "GET",
                           .url = url.data,
                           .token = source->token,
                           .timeout_s = TIMEOUT_S,
                           .stop = stop};
    AUTO(http_reply_free) HttpReply reply = {0};
    if (!http_send(&request, &reply, error))
        return NULL;
    AUTO_JSON json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    if (text_equal(json_get_text(json, "status"), "success"))
        return json_incref(json);
    if (json_get_text(json, "error"))
        error_set(error, ERROR_FAILED, "%s", json_get_text(json, "error"));
    else
        error_set(error, ERROR_FAILED, "it does not answer as Prometheus does (HTTP %ld)",
                  reply.status);
    return NULL;
}

/* NULL if the series is not wanted. */
static const char *name_of(const PrometheusSource *source, const json_t *series)
{
    const char *value = json_get_text(json_object_get(series, "metric"), source->label);
    for (size_t i = 0; i < source->rename_count; i++)
        if (text_equal(source->renames[i].label_value, value))
            return source->renames[i].name;
    return !source->rename_count && value && name_check(value, &(Error){0}) ? value : NULL;
}

/* NaN, an infinity and a latency of 0 all mean that nothing was measured. */
static void add_series(const PrometheusSource *source, const SampleField *field, NameId subject,
                       const json_t *values, SampleSet *samples)
{
    size_t index;
    const json_t *point;
    json_array_foreach (values, index, point) {
        const char *text = json_string_value(json_array_get(point, 1));
        double figure, time = json_number_value(json_array_get(point, 0));
        if (!text || !number_parse(text, &figure) || figure < 0 || figure > field->most ||
            (figure == 0 && field->offset == offsetof(Sample, latency_ms)) ||
            !(time > 0 && time < 1e11))
            continue;
        Sample sample = sample_unknown();
        sample.time = llround(time) - source->step;
        sample.subject = subject;
        sample.is_component = source->is_component;
        sample_put(&sample, field, sample_tidy(figure));
        samples_add(samples, &sample);
    }
}

static bool add_result(const PrometheusSource *source, const SampleField *field,
                       const json_t *reply, SampleSet *samples, Error *error)
{
    AUTO(names_free) Names seen = {0};
    size_t index;
    const json_t *series;
    json_array_foreach (json_object_get(json_object_get(reply, "data"), "result"), index, series) {
        const char *name = name_of(source, series);
        size_t before = seen.count;
        if (name && names_add(&seen, name) != before)
            return fail(error, "several series are named \"%s\"; sum them by ($label)", name);
        if (name)
            add_series(source, field, names_add(&samples->names, name),
                       json_object_get(series, "values"), samples);
    }
    return true;
}

bool prometheus_fetch(const PrometheusSource *source, Time start, Time end, const atomic_bool *stop,
                      SampleSet *samples, Sentences *notes, Error *error)
{
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++) {
        if (!source->queries[f])
            continue;
        AUTO_JSON json_t *reply = ask(source, source->queries[f], start, end, stop, error);
        if (!reply || !add_result(source, &sample_fields[f], reply, samples, error))
            return error_at(error, "Prometheus, for %s", sample_fields[f].name);
        json_get_sentences(reply, "warnings", notes);
        samples_sort(samples);
    }
    for (size_t i = 0; i < samples->count; i++)
        sample_complete(&samples->items[i]);
    return true;
}
