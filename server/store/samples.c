/* How samples go in: store_samples of inputs.h. */
#include <string.h>

#include "common/memory.h"
#include "server/store/copy.h"
#include "server/store/inputs.h"
#include "server/store/sample_columns.h"

/* Each month is a table and a few locks. More than this in one load means misread times. */
enum { MOST_MONTHS = 360 };

static bool copy_to_incoming(Db *db, const char *host, const SampleSet *samples, Error *error)
{
    AUTO_FREE char *columns = for_each_figure(", @ double precision");
    AUTO_FREE char *sql = format_text(
        "CREATE TEMPORARY TABLE incoming (host text, name text, kind bigint, seconds bigint,"
        "    pool text %s) ON COMMIT DROP;"
        "COPY incoming FROM STDIN (FORMAT binary)",
        columns);
    CopyIn copy;
    if (!copy_in_begin(&copy, db, sql, error))
        return false;
    for (const Sample *sample = samples->items; sample < samples->items + samples->count;
         sample++) {
        copy_in_row(&copy, 5 + SAMPLE_FIELD_COUNT);
        copy_in_text(&copy, host);
        copy_in_text(&copy, samples->names.text[sample->subject]);
        copy_in_integer(&copy, sample->is_component);
        copy_in_integer(&copy, sample->time);
        copy_in_text(&copy, sample->pool == NO_NAME ? NULL : samples->names.text[sample->pool]);
        for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
            copy_in_figure(&copy, sample_get(sample, &sample_fields[i]));
    }
    return copy_in_end(&copy, error) &&
           db_run(db, "ANALYZE incoming (host, name, kind, seconds)", error);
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
    " FROM incoming i JOIN series r ON (r.name, r.is_component, r.host) = (i.name, i.kind = 1, "   \
    "i.host) "

static const char count_in_series[] =
    "INSERT INTO series (name, is_component, host)"
    "    SELECT name, kind = 1, host FROM incoming GROUP BY 1, 2, 3"
    "    HAVING (name, kind = 1, host) NOT IN (SELECT name, is_component, host FROM series)"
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

bool store_samples(Db *db, const char *host, const SampleSet *samples, size_t *stored, Error *error)
{
    if (!copy_to_incoming(db, host ? host : "", samples, error) || !add_partitions(db, error) ||
        !db_run(db, count_in_series, error))
        return false;
    AUTO_FREE char *sql = merge_sql();
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    *stored = rows ? (size_t)rows_affected(rows) : 0;
    return rows != NULL;
}
