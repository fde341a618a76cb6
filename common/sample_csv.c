#include "common/sample_csv.h"

#include <math.h>

#include "common/csv.h"

typedef struct {
    bool component, pool, fields[SAMPLE_FIELD_COUNT];
} Columns;

static Columns columns_in_use(const SampleSet *samples)
{
    Columns columns = {.fields = {true}}; /* `iops` is always there */
    for (size_t i = 0; i < samples->count; i++) {
        const Sample *sample = &samples->items[i];
        columns.component |= sample->is_component;
        columns.pool |= sample->pool != NO_NAME;
        for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
            columns.fields[f] |= !isnan(sample_get(sample, &sample_fields[f]));
    }
    return columns;
}

static void write_name(const Names *names, NameId name, Buffer *out)
{
    buffer_add(out, ",");
    if (name != NO_NAME)
        csv_write_text(out, names->text[name]);
}

static void write_row(const Sample *sample, const Names *names, const Columns *columns, Buffer *out)
{
    buffer_add(out, time_rfc3339(sample->time).text);
    write_name(names, sample->is_component ? NO_NAME : sample->subject, out);
    if (columns->component)
        write_name(names, sample->is_component ? sample->subject : NO_NAME, out);
    if (columns->pool)
        write_name(names, sample->pool, out);
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++) {
        if (columns->fields[f]) {
            buffer_add(out, ",");
            csv_write_figure(out, sample_get(sample, &sample_fields[f]));
        }
    }
    buffer_add(out, "\n");
}

void sample_csv_write(const SampleSet *samples, Buffer *out)
{
    Columns columns = columns_in_use(samples);
    buffer_format(out, "time,workload%s%s", columns.component ? ",component" : "",
                  columns.pool ? ",pool" : "");
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        if (columns.fields[f])
            buffer_format(out, ",%s", sample_fields[f].name);
    buffer_add(out, "\n");
    for (size_t i = 0; i < samples->count; i++)
        write_row(&samples->items[i], &samples->names, &columns, out);
}
