/*
 * How samples go in: store_more_samples of inputs.h. Those outside the span that their series has
 * are copied straight into place. The rest go through a temporary table, to be merged.
 */
#include "common/memory.h"
#include "server/store/copy.h"
#include "server/store/inputs.h"
#include "server/store/sample_columns.h"

/* Each month is a table and a few locks. More than this in one load means misread times. */
enum { MOST_MONTHS = 360 };

typedef struct {
    SampleRun run;
    int32_t id;
    Time first, last; /* of what was stored before; `first` is later if nothing was */
} Series;

typedef struct {
    const SampleSet *samples;
    Series *series;
    size_t count;
} Load;

static void load_free(Load *load)
{
    free(load->series);
}

/* Nothing reads the tables from further back. */
static bool check_since_1970(const SampleSet *samples, Error *error)
{
    for (size_t i = 0; i < samples->count; i++) {
        const Sample *sample = &samples->items[i];
        if (sample->time < 0) {
            error_set(error, ERROR_BAD_INPUT, "%s has a sample at %s, before 1970",
                      samples->names.text[sample->subject], time_rfc3339(sample->time).text);
            return hint(error, "if its clock was never set, import it with --shift-to-now");
        }
    }
    return true;
}

/* The lock keeps those partitions from being dropped before the samples are in them. */
static bool add_partitions(Db *db, const char *host, const SampleSet *samples, Names *months,
                           Error *error)
{
    if (!check_since_1970(samples, error))
        return false;
    AUTO(names_free) Names days = {0};
    for (size_t i = 0; i < samples->count; i++)
        if (!i || samples->items[i].time / DAY != samples->items[i - 1].time / DAY)
            names_add(&days, phrase("%.10s", time_rfc3339(samples->items[i].time).text).text);
    AUTO(buffer_free) Buffer list = {0};
    for (size_t i = 0; i < days.count; i++) {
        names_add(months, phrase("%.7s", days.text[i]).text);
        buffer_format(&list, "%s%s", i ? "," : "", days.text[i]);
    }
    if (months->count > MOST_MONTHS) {
        error_set(error, ERROR_BAD_INPUT, "the samples fall in over %d different months",
                  MOST_MONTHS);
        return hint(error, "check their times with \"headroom import FILE --dry-run\"");
    }
    return db_run(db, "LOCK ONLY samples IN ROW EXCLUSIVE MODE", error) &&
           DB_RUN(db, error,
                  "SELECT open_stock(tier_of($1), day::timestamp AT TIME ZONE 'UTC')"
                  "    FROM string_to_table($2, ',') day",
                  host, list.data);
}

#define WANTED                                                                                     \
    " FROM json_array_elements($1) WITH ORDINALITY wanted (key, place) LEFT JOIN series"           \
    "    ON (name, is_component, host) = (key ->> 0, (key ->> 1)::boolean, $2)"

static bool find_series(Db *db, const char *host, Load *load, Error *error)
{
    const SampleSet *samples = load->samples;
    AUTO_JSON json_t *keys = json_array();
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count) {
        const Sample *first = &samples->items[at];
        PUSH(load->series, load->count, (Series){.run = samples_run_at(samples, at)});
        json_array_append_new(
            keys, json_pack("[s, b]", samples->names.text[first->subject], first->is_component));
    }
    AUTO_FREE char *text = json_dumps(keys, JSON_COMPACT);
    if (!DB_RUN(db, error,
                "INSERT INTO series (name, is_component, host)"
                "    SELECT key ->> 0, (key ->> 1)::boolean, $2" WANTED
                "    WHERE id IS NULL ORDER BY place",
                text, host))
        return false;
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error,
                 "SELECT id, coalesce(date_part('epoch', first_time), 1),"
                 "    date_part('epoch', last_time)" WANTED " ORDER BY place",
                 text, host);
    for (size_t i = 0; rows && i < load->count; i++) {
        load->series[i].id = (int32_t)rows_integer(rows, (int)i, 0);
        load->series[i].first = rows_integer(rows, (int)i, 1);
        load->series[i].last = rows_integer(rows, (int)i, 2);
    }
    return rows != NULL;
}

static bool may_be_stored(const Series *series, const Sample *sample)
{
    return sample->time >= series->first && sample->time <= series->last;
}

/* Those that may be stored already, or the others. */
static bool copy_samples(Db *db, const char *table, const Load *load, bool overlapping,
                         Error *error)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *sql =
        format_text("COPY %s (series, time, pool %s) FROM STDIN (FORMAT binary)", table, names);
    CopyIn copy;
    if (!copy_in_begin(&copy, db, sql, error))
        return false;
    for (const Series *series = load->series; series < load->series + load->count; series++) {
        for (size_t at = 0; at < series->run.count; at++) {
            const Sample *sample = &series->run.items[at];
            if (may_be_stored(series, sample) != overlapping)
                continue;
            copy_in_row(&copy, 3 + SAMPLE_FIELD_COUNT);
            copy_in_small_integer(&copy, series->id);
            copy_in_time(&copy, sample->time);
            copy_in_text(&copy,
                         sample->pool == NO_NAME ? NULL : load->samples->names.text[sample->pool]);
            for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
                copy_in_figure(&copy, sample_get(sample, &sample_fields[i]));
        }
    }
    return copy_in_end(&copy, error);
}

static bool add_new(Db *db, const Load *load, size_t *added, Error *error)
{
    AUTO_JSON json_t *growth = json_array();
    for (const Series *series = load->series; series < load->series + load->count; series++) {
        SampleRun run = series->run;
        size_t count = 0;
        Time first = END_OF_TIME;
        for (const Sample *sample = run.items; sample < run.items + run.count; sample++) {
            count += !may_be_stored(series, sample);
            first = may_be_stored(series, sample) ? first : time_min(first, sample->time);
        }
        *added += count;
        if (count)
            json_array_append_new(growth,
                                  json_pack("{s:i, s:I, s:I, s:I}", "id", series->id, "count",
                                            (json_int_t)count, "first", (json_int_t)first, "last",
                                            (json_int_t)run.items[run.count - 1].time));
    }
    AUTO_FREE char *text = json_dumps(growth, JSON_COMPACT);
    return !*added ||
           (copy_samples(db, "samples", load, false, error) &&
            DB_RUN(db, error,
                   "UPDATE series SET sample_count = sample_count + new.count,"
                   "    first_time = least(first_time, to_timestamp(new.first)),"
                   "    unrolled_from = least(unrolled_from, "
                   "five_minutes_of(to_timestamp(new.first))),"
                   "    last_time = greatest(last_time, to_timestamp(new.last))"
                   "FROM json_to_recordset($1) new (id integer, count bigint, first bigint,"
                   "    last bigint) WHERE series.id = new.id",
                   text));
}

/* A known figure replaces the stored one. A row that this would not change is not written. */
static char *merge_sql(void)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *updates = for_each_figure(", @ = coalesce(excluded.@, s.@)");
    AUTO_FREE char *changes = for_each_figure(" OR coalesce(excluded.@, s.@) IS DISTINCT FROM s.@");
    return format_text("WITH written AS (INSERT INTO samples AS s (series, time, pool %s)"
                       "SELECT * FROM incoming "
                       "ON CONFLICT (series, time) DO UPDATE"
                       "    SET pool = coalesce(excluded.pool, s.pool) %s"
                       "    WHERE coalesce(excluded.pool, s.pool) IS DISTINCT FROM s.pool %s"
                       "    RETURNING series, time),"
                       "marked AS (UPDATE series SET unrolled_from = least(unrolled_from, first)"
                       "    FROM (SELECT series AS id, five_minutes_of(min(time)) AS first"
                       "        FROM written GROUP BY 1) new WHERE series.id = new.id)"
                       "SELECT count(*) FROM written",
                       names, updates, changes);
}

/* With the samples themselves gone, one within a roll-up's span is taken to be counted in it. */
static const char pass_over_counted[] =
    "DELETE FROM incoming i"
    " WHERE time < (SELECT max(until) FROM stocks WHERE is_dropped AND parent = 'samples')"
    "    AND (SELECT true FROM sole_rollups r WHERE r.series = i.series"
    "        AND r.time IN (five_minutes_of(i.time), hour_of(i.time))"
    "        AND date_part('epoch', i.time - r.time) BETWEEN first_second AND last_second LIMIT 1)";

/* As a join, this could be planned to read every stored sample, for each part of an import. */
static const char count_in_series[] =
    "UPDATE series SET sample_count = sample_count + new.count"
    " FROM (SELECT series AS id, count(*) FROM incoming i WHERE (SELECT true FROM samples s"
    "           WHERE (s.series, s.time) = (i.series, i.time)) IS NULL GROUP BY 1) new"
    " WHERE series.id = new.id";

static bool merge_rest(Db *db, const Load *load, size_t *changed, Error *error)
{
    AUTO_FREE char *columns = for_each_figure(", @ double precision");
    AUTO_FREE char *create = format_text(
        "CREATE TEMPORARY TABLE IF NOT EXISTS incoming (series integer, time timestamptz,"
        "    pool text %s) ON COMMIT DROP; TRUNCATE incoming; SET LOCAL jit = off",
        columns);
    if (!db_run(db, create, error) || !copy_samples(db, "incoming", load, true, error) ||
        !db_run(db, pass_over_counted, error) || !db_run(db, count_in_series, error))
        return false;
    AUTO_FREE char *sql = merge_sql();
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    *changed += rows ? (size_t)rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}

static bool store(Db *db, const char *host, const SampleSet *samples, Names *months, size_t *stored,
                  Error *error)
{
    AUTO(load_free) Load load = {.samples = samples};
    *stored = 0;
    return add_partitions(db, host, samples, months, error) &&
           find_series(db, host, &load, error) && add_new(db, &load, stored, error) &&
           (*stored == samples->count || merge_rest(db, &load, stored, error));
}

/* The lock is "host" in ASCII. Every row that it wants has an index, whatever the planner guesses.
 */
static bool begin_for_host(Db *db, const char *host, Error *error)
{
    return db_run(db,
                  "BEGIN ISOLATION LEVEL READ COMMITTED;"
                  "SET LOCAL enable_seqscan = off; SET LOCAL jit = off",
                  error) &&
           DB_RUN(db, error, "SELECT pg_advisory_xact_lock(x'686f7374'::int, hashtext($1))", host);
}

/*
 * The revision is counted after the commit, so that hosts do not queue for its row while each waits
 * for the disk. If a count is skipped or lost, the models only wait for the next batch.
 */
static const char commit_and_count[] =
    "COMMIT; BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off;"
    "UPDATE inputs SET revision = revision + 1"
    "    WHERE only_row = (SELECT only_row FROM inputs FOR UPDATE SKIP LOCKED); COMMIT";

bool store_host_samples(Db *db, const char *host, const SampleSet *samples, size_t *stored,
                        Error *error)
{
    AUTO(names_free) Names months = {0};
    return begin_for_host(db, host, error) && store(db, host, samples, &months, stored, error) &&
           db_run(db, *stored ? commit_and_count : "COMMIT", error);
}

bool store_more_samples(Db *db, const SampleSet *samples, Names *months, size_t *stored,
                        Error *error)
{
    return store(db, "", samples, months, stored, error);
}
