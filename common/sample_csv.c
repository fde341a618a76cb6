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

static void write_name(const char *name, Buffer *out)
{
    buffer_add(out, ",");
    if (name)
        csv_write_text(out, name);
}

static void write_row(const Sample *sample, const char *name, const char *pool,
                      const Columns *columns, Buffer *out)
{
    buffer_add(out, time_rfc3339(sample->time).text);
    write_name(sample->is_component ? NULL : name, out);
    if (columns->component)
        write_name(sample->is_component ? name : NULL, out);
    if (columns->pool)
        write_name(pool, out);
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++) {
        if (columns->fields[f]) {
            buffer_add(out, ",");
            csv_write_figure(out, sample_get(sample, &sample_fields[f]));
        }
    }
    buffer_add(out, "\n");
}

static void write_header(const Columns *columns, Buffer *out)
{
    buffer_format(out, "time,workload%s%s", columns->component ? ",component" : "",
                  columns->pool ? ",pool" : "");
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        if (columns->fields[f])
            buffer_format(out, ",%s", sample_fields[f].name);
    buffer_add(out, "\n");
}

static void write_rows(const SampleSet *samples, const Columns *columns, Buffer *out)
{
    char *const *names = samples->names.text;
    for (const Sample *sample = samples->items; sample < samples->items + samples->count; sample++)
        write_row(sample, names[sample->subject],
                  sample->pool == NO_NAME ? NULL : names[sample->pool], columns, out);
}

void sample_csv_write(const SampleSet *samples, Buffer *out)
{
    Columns columns = columns_in_use(samples);
    write_header(&columns, out);
    write_rows(samples, &columns, out);
}

static Columns all_columns(void)
{
    Columns columns = {.component = true, .pool = true};
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        columns.fields[f] = true;
    return columns;
}

void sample_csv_full_header(Buffer *out)
{
    Columns columns = all_columns();
    write_header(&columns, out);
}

void sample_csv_full_row(const Sample *sample, const char *name, const char *pool, Buffer *out)
{
    Columns columns = all_columns();
    write_row(sample, name, pool, &columns, out);
}

void sample_csv_full_rows(const SampleSet *samples, Buffer *out)
{
    Columns columns = all_columns();
    write_rows(samples, &columns, out);
}
