/* How samples come out: load_samples and its neighbours of inputs.h. */
#include <string.h>

#include "common/memory.h"
#include "server/store/copy.h"
#include "server/store/inputs.h"
#include "server/store/sample_columns.h"

/* clang-format off */
#define SOUND "(throttled IS DISTINCT FROM 1 OR latency_has_throttle = 0)"
#define WEIGHTED \
    "coalesce(sum(@ * iops) FILTER (WHERE " SOUND ")" \
    "    / nullif(sum(iops) FILTER (WHERE @ IS NOT NULL AND " SOUND "), 0), avg(@))"
/* A host that is copying gives no rate for the pool, and the others' alone are not its load. */
#define TOTAL \
    "CASE WHEN NOT bool_or(iops IS NULL AND copy_read_bytes_per_second IS NOT NULL) THEN sum(@) END"
#define STEADY "count(@) = count(*) AND min(@) = max(@) AND min(throttled) = max(throttled)"
/* clang-format on */

/* How agents' figures combine. The first row whose name begins the figure's applies. */
static const struct {
    const char *name, *over_time, *over_hosts;
} combinations[] = {
    {"latency_ms", WEIGHTED, WEIGHTED},
    {"latency_p", WEIGHTED, WEIGHTED},
    {"queue_wait_ms", WEIGHTED, WEIGHTED},
    {"sequential", WEIGHTED, WEIGHTED},
    {"cache_hit", WEIGHTED, WEIGHTED},
    {"latency_", "max(@)", "max(@)"},
    {"used_bytes", "max(@)", "max(@)"},
    {"throttled", "(avg(@) >= 0.5)::int::float8", "max(@)"},
    {"limit_iops", "CASE WHEN " STEADY " THEN min(@) END",
     "CASE WHEN count(@) = count(*) THEN sum(@) END"},
    {"copy_", "sum(@) / count(*)", "sum(@)"},
    {"", "avg(@)", TOTAL},
};

static char *combine_each(bool over_hosts)
{
    Buffer sql = {0};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++) {
        size_t row = 0;
        while (!text_starts_with(sample_fields[i].name, combinations[row].name))
            row++;
        buffer_add(&sql, ", ");
        sql_add_pattern(&sql,
                        over_hosts ? combinations[row].over_hosts : combinations[row].over_time,
                        sample_fields[i].name);
        buffer_format(&sql, " AS %s", sample_fields[i].name);
    }
    return buffer_take(&sql);
}

/*
 * Agents send far more than planning needs. Their last two hours come as they are, fifteen days as
 * five-minute means, and the rest as hourly ones; then each workload's hosts are added up.
 */
static char *samples_sql(Time start)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *over_time = combine_each(false);
    AUTO_FREE char *over_hosts = combine_each(true);
    return format_text(
        "COPY (WITH wanted AS NOT MATERIALIZED ("
        "    SELECT name, is_component::int::bigint AS kind, host,"
        "        date_part('epoch', time)::bigint AS seconds, pool %s"
        "    FROM samples JOIN series ON series.id = samples.series"
        "    WHERE time >= least(last_time, to_timestamp(%s)) - interval '4368 hours'),"
        "latest AS (SELECT date_part('epoch', least(max(last_time), now()))::bigint AS last"
        "    FROM series WHERE host <> ''),"
        "thinned AS (SELECT name, kind, CASE WHEN seconds >= last / 300 * 300 - 7200 THEN seconds"
        "        WHEN seconds >= last / 3600 * 3600 - 15 * 86400 THEN seconds / 300 * 300"
        "        ELSE seconds / 3600 * 3600 END AS start, max(pool) AS pool %s"
        "    FROM wanted, latest WHERE host <> '' GROUP BY name, kind, host, start)"
        "SELECT name, kind, seconds, pool %s FROM wanted WHERE host = '' UNION ALL "
        "SELECT name, kind, start, max(pool) %s FROM thinned GROUP BY name, kind, start)"
        "TO STDOUT (FORMAT binary)",
        names, start == NO_TIME ? "NULL::float8" : integer_text(start).text, over_time, names,
        over_hosts);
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
    AUTO_FREE char *sql = samples_sql(start);
    Loader loader = {.samples = samples};
    /* Naming the series first puts the set in their order, however the rows come. */
    bool done = copy_out(db, "COPY (SELECT name FROM series ORDER BY id) TO STDOUT (FORMAT binary)",
                         take_series, &loader, error) &&
                copy_out(db, sql, take_sample, &loader, error);
    buffer_free(&loader.name);
    samples_sort(samples);
    return done;
}

#define PAGE_ROWS "10000"
#define SAME_NAME "(kin.name, kin.is_component) = (own.name, own.is_component)"

/* The series whose page is next, its host, all that go into the page, and the page's last time. */
static char *page_sql(bool by_host)
{
    return format_text(
        "SELECT own.id, own.host, string_agg(kin.id::text, ','), date_part('epoch', min("
        "    (SELECT time FROM samples WHERE series = kin.id AND time >"
        "         to_timestamp(CASE WHEN own.id = $1::bigint THEN $2::bigint ELSE -1 END)"
        "     ORDER BY time OFFSET " PAGE_ROWS " LIMIT 1)))::bigint"
        " FROM (SELECT * FROM series own WHERE id >= $1::bigint AND %s ORDER BY id LIMIT 1) own"
        " JOIN series kin ON %s GROUP BY own.id, own.host",
        by_host ? "EXISTS (SELECT FROM series kin WHERE " SAME_NAME " AND kin.id <> own.id)"
                : "NOT EXISTS (SELECT FROM series kin WHERE " SAME_NAME " AND kin.id < own.id)",
        by_host ? "kin.id = own.id" : SAME_NAME);
}

/* As in samples_sql, agents' figures come last, and so stand over imported ones. */
static char *page_rows_sql(const char *ids, Time after, Time until)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *over_hosts = combine_each(true);
    return format_text(
        "COPY (WITH page AS (SELECT name, is_component::int::bigint AS kind, host,"
        "        date_part('epoch', time)::bigint AS seconds, pool %s,"
        "        host <> '' AND count(*) FILTER (WHERE host <> '') OVER (PARTITION BY time) > 1"
        "            AS is_shared"
        "    FROM samples JOIN series ON series.id = samples.series"
        "    WHERE series IN (%s) AND time > to_timestamp(%s) AND time <= to_timestamp(%s))"
        "(SELECT name, kind, seconds, pool %s FROM page WHERE NOT is_shared ORDER BY host)"
        " UNION ALL SELECT name, kind, seconds, max(pool) %s FROM page WHERE is_shared"
        "    GROUP BY name, kind, seconds) TO STDOUT (FORMAT binary)",
        names, ids, integer_text(after).text,
        until == END_OF_TIME ? "'infinity'" : integer_text(until).text, names, over_hosts);
}

bool load_sample_page(Db *db, SampleCursor *cursor, SampleSet *samples, Buffer *host, Error *error)
{
    AUTO_FREE char *sql = page_sql(host);
    AUTO_ROWS PGresult *page = DB_QUERY(db, error, sql, integer_text(cursor->series).text,
                                        integer_text(cursor->after).text);
    if (!page || !PQntuples(page)) {
        *cursor = (SampleCursor){0};
        return page != NULL;
    }
    int64_t series = rows_integer(page, 0, 0);
    bool is_last = PQgetisnull(page, 0, 3);
    Time until = is_last ? END_OF_TIME : rows_integer(page, 0, 3);
    AUTO_FREE char *rows_sql =
        page_rows_sql(PQgetvalue(page, 0, 2), series == cursor->series ? cursor->after : -1, until);
    *cursor = is_last ? (SampleCursor){series + 1, -1} : (SampleCursor){series, until};
    if (host)
        buffer_add(host, PQgetvalue(page, 0, 1));
    Loader loader = {.samples = samples};
    bool done = copy_out(db, rows_sql, take_sample, &loader, error);
    buffer_free(&loader.name);
    samples_sort(samples);
    return done;
}

json_t *load_sample_summary(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object('count', coalesce(sum(sample_count), 0),"
        "    'workloads', count(DISTINCT name) FILTER (WHERE NOT is_component),"
        "    'first', " SQL_TIME("min(first_time)") ", 'last', " SQL_TIME("max(last_time)") ","
        "    'names', coalesce(json_agg(DISTINCT name) FILTER (WHERE NOT is_component), '[]'))"
        "FROM series";
    /* clang-format on */
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

json_t *load_lasting_latencies(Db *db, Time seconds, double share, Error *error)
{
    AUTO(buffer_free) Buffer sql = {0};
    buffer_add(&sql, "SELECT coalesce(json_object_agg(name, lasting), '{}') FROM (SELECT name");
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        if (text_starts_with(sample_fields[i].name, "latency_") &&
            strstr(sample_fields[i].name, "_ms"))
            sql_add_pattern(&sql,
                            ", percentile_cont($2::float8) WITHIN GROUP"
                            " (ORDER BY CASE WHEN " SOUND " THEN coalesce(@, 0) ELSE 0 END) AS @",
                            sample_fields[i].name);
    buffer_add(
        &sql,
        "    FROM series JOIN samples ON series.id = samples.series"
        "    WHERE NOT is_component AND time > now() - make_interval(secs => $1) AND time < now()"
        "    GROUP BY name HAVING max(time) - min(time) >= make_interval(secs => $1) / 3) lasting");
    return rows_take_json(
        DB_QUERY(db, error, sql.data, integer_text(seconds).text, phrase("%g", 1 - share).text),
        error);
}
