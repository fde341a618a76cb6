#include "common/sample_csv.h"

#include <math.h>

#include "common/csv.h"

void sample_columns_include(SampleColumns *columns, const Sample *sample)
{
    columns->component |= sample->is_component;
    columns->pool |= sample->pool != NO_NAME;
    columns->fields[0] = true; /* `iops` is always there */
    for (size_t f = 1; f < SAMPLE_FIELD_COUNT; f++)
        columns->fields[f] |= !isnan(sample_get(sample, &sample_fields[f]));
}

static void write_name(const char *name, Buffer *out)
{
    buffer_add(out, ",");
    if (name)
        csv_write_text(out, name);
}

static void write_row(const Sample *sample, const char *name, const char *pool,
                      const SampleColumns *columns, Buffer *out)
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

void sample_csv_header(const SampleColumns *columns, Buffer *out)
{
    buffer_format(out, "time,workload%s%s", columns->component ? ",component" : "",
                  columns->pool ? ",pool" : "");
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        if (columns->fields[f])
            buffer_format(out, ",%s", sample_fields[f].name);
    buffer_add(out, "\n");
}

void sample_csv_row(const Sample *sample, const Names *names, const SampleColumns *columns,
                    Buffer *out)
{
    write_row(sample, names->text[sample->subject],
              sample->pool == NO_NAME ? NULL : names->text[sample->pool], columns, out);
}

static void write_rows(const SampleSet *samples, const SampleColumns *columns, Buffer *out)
{
    for (size_t i = 0; i < samples->count; i++)
        sample_csv_row(&samples->items[i], &samples->names, columns, out);
}

void sample_csv_write(const SampleSet *samples, Buffer *out)
{
    SampleColumns columns = {.fields = {true}};
    for (size_t i = 0; i < samples->count; i++)
        sample_columns_include(&columns, &samples->items[i]);
    sample_csv_header(&columns, out);
    write_rows(samples, &columns, out);
}

static SampleColumns all_columns(void)
{
    SampleColumns columns = {.component = true, .pool = true};
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        columns.fields[f] = true;
    return columns;
}

void sample_csv_full_header(Buffer *out)
{
    SampleColumns columns = all_columns();
    sample_csv_header(&columns, out);
}

void sample_csv_full_row(const Sample *sample, const char *name, const char *pool, Buffer *out)
{
    SampleColumns columns = all_columns();
    write_row(sample, name, pool, &columns, out);
}

void sample_csv_full_rows(const SampleSet *samples, Buffer *out)
{
    SampleColumns columns = all_columns();
    write_rows(samples, &columns, out);
}
