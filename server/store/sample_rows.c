#include "server/store/sample_rows.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "server/store/copy.h"

typedef struct {
    SampleSet *samples;
    Buffer name;
} Loader;

static NameId take_name(CopyRow *row, Loader *loader)
{
    return copy_row_text(row, &loader->name) ? names_add(&loader->samples->names, loader->name.data)
                                             : NO_NAME;
}

static void take_sample(CopyRow *row, void *context)
{
    Loader *loader = context;
    Sample sample = {.subject = take_name(row, loader)};
    sample.is_component = copy_row_integer(row) == 1;
    sample.time = copy_row_integer(row);
    sample.pool = take_name(row, loader);
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        sample_put(&sample, &sample_fields[i], copy_row_figure(row));
    sample.burst_iops = (float)known_or(copy_row_figure(row), 0);
    sample.burst_minute = (unsigned char)known_or(copy_row_figure(row), 0);
    samples_add(loader->samples, &sample);
}

bool samples_query(Db *db, const char *query, SampleSet *samples, Error *error)
{
    AUTO_FREE char *sql = format_text("COPY (%s) TO STDOUT (FORMAT binary)", query);
    Loader loader = {.samples = samples};
    bool done = copy_out(db, sql, take_sample, &loader, error);
    buffer_free(&loader.name);
    return done;
}
