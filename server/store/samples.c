/* The samples' part of inputs.h. Their figures' columns come from sample_fields. */
#include <string.h>

#include "common/memory.h"
#include "server/store/copy.h"
#include "server/store/inputs.h"

/* Each month is a table and a few locks. More than this in one load means misread times. */
enum { MOST_MONTHS = 360 };

/* The pattern once for each figure, with each '@' standing for its name. To be freed. */
static char *for_each_figure(const char *pattern)
{
    Buffer sql = {0};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++) {
        for (const char *at = pattern; *at; at++) {
            if (*at == '@')
                buffer_add(&sql, sample_fields[i].name);
            else
                buffer_append(&sql, at, 1);
        }
    }
    return buffer_take(&sql);
}

static bool copy_to_incoming(Db *db, const SampleSet *samples, Error *error)
{
    AUTO_FREE char *columns = for_each_figure(", @ double precision");
    AUTO_FREE char *sql =
        format_text("CREATE TEMPORARY TABLE incoming (name text, kind bigint, seconds bigint,"
                    "    pool text %s) ON COMMIT DROP;"
                    "COPY incoming FROM STDIN (FORMAT binary)",
                    columns);
    CopyIn copy;
    if (!copy_in_begin(&copy, db, sql, error))
        return false;
    for (const Sample *sample = samples->items; sample < samples->items + samples->count;
         sample++) {
        copy_in_row(&copy, 4 + SAMPLE_FIELD_COUNT);
        copy_in_text(&copy, samples->names.text[sample->subject]);
        copy_in_integer(&copy, sample->is_component);
        copy_in_integer(&copy, sample->time);
        copy_in_text(&copy, sample->pool == NO_NAME ? NULL : samples->names.text[sample->pool]);
        for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
            copy_in_figure(&copy, sample_get(sample, &sample_fields[i]));
    }
    return copy_in_end(&copy, error) && db_run(db, "ANALYZE incoming (name, kind, seconds)", error);
}

#define MONTHS                                                                                     \
    "(SELECT DISTINCT date_trunc('month', to_timestamp(day * 86400) AT TIME ZONE 'UTC') AS month"  \
    "    FROM (SELECT DISTINCT seconds / 86400 AS day FROM incoming) days) months"

static bool add_partitions(Db *db, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(db, "SELECT count(*) FROM " MONTHS, NULL, 0, error);
    if (rows && rows_integer(rows, 0, 0) > MOST_MONTHS) {
        error_set(error, ERROR_BAD_INPUT, "the samples fall in over %d different months",
                  MOST_MONTHS);
        return hint(error, "check their times with \"headroom import FILE --dry-run\"");
    }
    return rows && db_run(db, "SELECT add_samples_partition(month) FROM " MONTHS, error);
}

#define INCOMING_BY_SERIES                                                                         \
    " FROM incoming i JOIN series r ON r.name = i.name AND r.is_component = (i.kind = 1) "

static const char count_in_series[] =
    "INSERT INTO series (name, is_component)"
    "    SELECT name, kind = 1 FROM incoming GROUP BY 1, 2"
    "    HAVING (name, kind = 1) NOT IN (SELECT name, is_component FROM series)"
    "    ORDER BY min(ctid);"
    "UPDATE series SET sample_count = sample_count + new.count,"
    "    first_time = least(first_time, to_timestamp(new.first)),"
    "    last_time = greatest(last_time, to_timestamp(new.last))"
    "FROM (SELECT r.id, count(*), min(seconds) AS first, max(seconds) AS last" INCOMING_BY_SERIES
    "      WHERE NOT EXISTS (SELECT FROM samples s"
    "                        WHERE s.series = r.id AND s.time = to_timestamp(seconds))"
    "      GROUP BY r.id) new WHERE series.id = new.id";

/* A known figure replaces the stored one. A row that this would not change is not written. */
static char *merge_sql(void)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *updates = for_each_figure(", @ = coalesce(excluded.@, s.@)");
    AUTO_FREE char *changes = for_each_figure(" OR coalesce(excluded.@, s.@) IS DISTINCT FROM s.@");
    return format_text("INSERT INTO samples AS s (series, time, pool %s)"
                       "SELECT r.id, to_timestamp(seconds), pool %s" INCOMING_BY_SERIES
                       "ON CONFLICT (series, time) DO UPDATE"
                       "    SET pool = coalesce(excluded.pool, s.pool) %s"
                       "    WHERE coalesce(excluded.pool, s.pool) IS DISTINCT FROM s.pool %s",
                       names, names, updates, changes);
}

bool store_samples(Db *db, const SampleSet *samples, size_t *stored, Error *error)
{
    if (!copy_to_incoming(db, samples, error) || !add_partitions(db, error) ||
        !db_run(db, count_in_series, error))
        return false;
    AUTO_FREE char *sql = merge_sql();
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    *stored = rows ? (size_t)rows_affected(rows) : 0;
    return rows != NULL;
}

typedef struct {
    SampleSet *samples;
    Buffer name;
} Loader;

static NameId take_name(CopyRow *row, Loader *loader)
{
    return copy_row_text(row, &loader->name) ? names_add(&loader->samples->names, loader->name.data)
                                             : NO_NAME;
}

static void take_series(CopyRow *row, void *loader)
{
    take_name(row, loader);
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
    samples_add(loader->samples, &sample);
}

bool load_samples(Db *db, Time start, SampleSet *samples, Error *error)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *sql = format_text(
        "COPY (SELECT name, is_component::int::bigint, date_part('epoch', time)::bigint, pool %s"
        "    FROM samples JOIN series ON series.id = samples.series"
        "    WHERE time >= least(last_time, to_timestamp(%s)) - interval '4368 hours')"
        "TO STDOUT (FORMAT binary)",
        names, start == NO_TIME ? "NULL::float8" : integer_text(start).text);
    Loader loader = {.samples = samples};
    /* Naming the series first puts the set in their order, however the rows come. */
    bool done = copy_out(db, "COPY (SELECT name FROM series ORDER BY id) TO STDOUT (FORMAT binary)",
                         take_series, &loader, error) &&
                copy_out(db, sql, take_sample, &loader, error);
    buffer_free(&loader.name);
    samples_sort(samples);
    return done;
}

json_t *load_sample_summary(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object('count', coalesce(sum(sample_count), 0),"
        "    'workloads', count(*) FILTER (WHERE NOT is_component),"
        "    'first', " SQL_TIME("min(first_time)") ", 'last', " SQL_TIME("max(last_time)") ","
        "    'names', coalesce(json_agg(name ORDER BY id) FILTER (WHERE NOT is_component), '[]'))"
        "FROM series";
    /* clang-format on */
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}
