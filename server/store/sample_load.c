/* How samples come out for models, plans and reports: load_samples and its neighbours of inputs.h.
 */
#include <string.h>

#include "common/memory.h"
#include "server/store/combining.h"
#include "server/store/inputs.h"
#include "server/store/sample_columns.h"
#include "server/store/sample_depth.h"
#include "server/store/sample_rows.h"

static Phrase interval_sql(Time seconds)
{
    return phrase("interval '%s seconds'", integer_text(seconds).text);
}

/* Of a row of series: the time that its history is read back from. */
static Phrase anchor_sql(Time start)
{
    return start == NO_TIME
               ? phrase("last_time")
               : phrase("least(last_time, to_timestamp(%s))", integer_text(start).text);
}

/* `wanted` is a condition on a row of series, here and below. */
static char *imports_sql(Time start, const char *wanted)
{
    AUTO_FREE char *names = for_each_figure(", @");
    return format_text(
        "SELECT name, is_component::int::bigint, date_part('epoch', time)::bigint, pool %s"
        " FROM (SELECT * FROM series WHERE %s AND NOT " SQL_IS_THINNED
        " ORDER BY is_component, id) own,"
        " LATERAL (SELECT * FROM samples WHERE series = own.id AND time <= last_time"
        "    AND time >= greatest(first_time, %s - %s) ORDER BY time) kept",
        names, wanted, anchor_sql(start).text, interval_sql(LONGEST_DEPTH).text);
}

/*
 * For each series of one subject, where its tiers begin. It is wanted sample by sample from
 * `raw_wanted`, and by five minutes from `five_wanted`. It is read from the samples themselves from
 * `raw_from`, which is sooner if they are not yet rolled up, and likewise from `five_from`.
 */
static char *bounds_sql(Time start, const Depth *depth)
{
    return format_text(
        "SELECT *, least(greatest(five_wanted, horizon), hour_of(raw_from)) AS five_from FROM ("
        "SELECT *, CASE WHEN least(raw_wanted, unrolled_from) >= horizon"
        "    THEN least(raw_wanted, unrolled_from)"
        "    ELSE hour_of(least(raw_wanted, unrolled_from)) END AS raw_from FROM ("
        "SELECT id, host <> '' AS is_agents, is_thinned, unrolled_from, last_time,"
        "    greatest(hour_of(first_time), %s - CASE WHEN is_thinned THEN %s ELSE %s END) AS since,"
        "    CASE WHEN NOT is_thinned THEN '-infinity' WHEN %s THEN 'infinity'"
        "        ELSE five_minutes_of(last) - %s END AS raw_wanted,"
        "    CASE WHEN is_thinned THEN hour_of(last) - %s ELSE '-infinity' END AS five_wanted"
        "    FROM series, LATERAL (SELECT " SQL_IS_THINNED " AS is_thinned,"
        "        CASE WHEN host = '' THEN last_time ELSE agents_last END AS last) own"
        "    WHERE (name, is_component) = (subject.name, subject.is_component)"
        "    OFFSET 0) wishes OFFSET 0) sources",
        anchor_sql(start).text, interval_sql(depth->hourly).text, interval_sql(LONGEST_DEPTH).text,
        depth->raw < 0 ? "true" : "false", interval_sql(depth->raw).text,
        interval_sql(depth->five_minute).text);
}

/* One series' rows, with each sample in exactly one. Those of a dropped stock have no other source.
 */
static char *tiers_sql(void)
{
    AUTO_FREE char *names = for_each_figure(", @");
    return format_text(
        "SELECT time, pool, 1::float8 AS count, NULL::float8[] AS burst %s FROM samples"
        "    WHERE is_thinned AND series = bounds.id"
        "    AND time BETWEEN greatest(since, raw_from) AND last_time "
        "UNION ALL SELECT time, pool, count, NULL %s FROM samples_5m WHERE series = bounds.id"
        "    AND time >= greatest(since, five_from) AND time < greatest(raw_from, gone_until)"
        "    AND CASE WHEN stock IN (SELECT id FROM stocks WHERE is_dropped)"
        "        THEN time >= greatest(five_wanted, horizon) ELSE time < raw_from END "
        "UNION ALL SELECT time, pool, count,"
        "    CASE WHEN busiest_iops > iops THEN ARRAY[busiest_iops - iops, busiest_minute] END %s"
        "    FROM samples_1h WHERE series = bounds.id"
        "    AND time >= since AND time < greatest(five_wanted, horizon)"
        "    AND (time < five_from OR stock IN (SELECT id FROM stocks WHERE is_dropped))",
        names, names, names);
}

/*
 * Each series is thinned, and then a workload's hosts are added up. It goes a subject at a time, so
 * the database needs little memory, and the rows come in the order of a sorted set.
 */
static char *thinned_sql(Time start, const Depth *depth, const char *wanted)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *over_time = combine_figures(OVER_TIME);
    AUTO_FREE char *over_hosts = combine_figures(OVER_HOSTS);
    AUTO_FREE char *bounds = bounds_sql(start, depth);
    AUTO_FREE char *tiers = tiers_sql();
    return format_text(
        "WITH marks AS MATERIALIZED (SELECT horizon,"
        "    (SELECT least(max(last_time), now()) FROM series WHERE host <> '') AS agents_last,"
        "    (SELECT max(until) FROM stocks WHERE is_dropped AND parent = 'samples') AS gone_until"
        "    FROM retention WHERE tier = 'five_minute')"
        "SELECT name, is_component::int::bigint, date_part('epoch', start)::bigint, pool %s,"
        "    burst[1], burst[2] FROM (SELECT name, is_component, marks.* FROM marks, ("
        "        SELECT name, is_component, min(id) AS place FROM series WHERE %s AND "
        "(" SQL_IS_THINNED
        "        OR EXISTS (SELECT FROM stocks WHERE is_dropped AND tier = 'imported'))"
        "        GROUP BY name, is_component) named ORDER BY is_component, place) subject,"
        "LATERAL (SELECT start, max(pool) AS pool, max(burst) AS burst %s FROM (%s) bounds,"
        "    LATERAL (SELECT CASE WHEN time >= raw_wanted THEN time"
        "            WHEN time >= five_wanted THEN five_minutes_of(time) ELSE hour_of(time) END"
        "            AS start, max(pool) AS pool, max(burst) AS burst %s"
        "        FROM (%s) tiers GROUP BY start) thinned"
        "    GROUP BY is_agents, start ORDER BY is_agents, start) added",
        names, wanted, over_hosts, bounds, over_time, tiers);
}

/* Naming the series first puts the set in their order, however the rows come. */
static bool load_names(Db *db, const char *wanted, SampleSet *samples, Error *error)
{
    AUTO_FREE char *sql = format_text("SELECT name FROM series WHERE %s ORDER BY id", wanted);
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    for (int row = 0; rows && row < PQntuples(rows); row++)
        names_add(&samples->names, PQgetvalue(rows, row, 0));
    return rows != NULL;
}

/* Agents' figures come last, and so stand over imported ones. */
static bool read_wanted(Db *db, Time start, size_t most_rows, const char *wanted,
                        SampleSet *samples, Error *error)
{
    Depth depth;
    if (!depth_choose(db, most_rows, &depth, error) || !load_names(db, wanted, samples, error))
        return false;
    AUTO_FREE char *imports = imports_sql(start, wanted);
    AUTO_FREE char *thinned = thinned_sql(start, &depth, wanted);
    bool done =
        samples_query(db, imports, samples, error) && samples_query(db, thinned, samples, error);
    samples_sort(samples);
    return done;
}

bool read_samples(Db *db, Time start, size_t most_rows, SampleSet *samples, Error *error)
{
    return read_wanted(db, start, most_rows, "true", samples, error);
}

/* COPY takes no parameters, so the names are turned into numbers first. */
bool load_samples_of(Db *db, const Site *site, size_t first, size_t count, SampleSet *samples,
                     Error *error)
{
    AUTO_JSON json_t *names = json_array();
    for (size_t i = first; i < first + count; i++)
        json_array_append_new(names, json_string(site->workloads[i].name));
    AUTO_FREE char *text = json_dumps(names, JSON_COMPACT);
    AUTO_ROWS PGresult *rows =
        db_run(db, SQL_BEGIN_READING, error)
            ? DB_QUERY(db, error,
                       "SELECT string_agg(id::text, ',') FROM series WHERE NOT is_component"
                       "    AND name IN (SELECT json_array_elements_text($1))",
                       text)
            : NULL;
    if (!rows)
        return false;
    AUTO_FREE char *wanted = format_text("id = ANY ('{%s}')", PQgetvalue(rows, 0, 0));
    return read_wanted(db, site->start, ROWS_FOR_A_PLAN, wanted, samples, error) &&
           db_run(db, "COMMIT", error);
}

bool load_samples(Db *db, Time start, SampleSet *samples, Error *error)
{
    return db_run(db, SQL_BEGIN_READING, error) &&
           read_samples(db, start, ROWS_FOR_A_PLAN, samples, error) && db_run(db, "COMMIT", error);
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
                            " (ORDER BY CASE WHEN " SQL_SOUND
                            " THEN coalesce(@, 0) ELSE 0 END) AS @",
                            sample_fields[i].name);
    buffer_add(
        &sql,
        "    FROM (SELECT * FROM series WHERE NOT is_component ORDER BY name) own,"
        "    LATERAL (SELECT * FROM samples WHERE series = own.id"
        "        AND time > now() - make_interval(secs => $1) AND time < now() OFFSET 0) lately"
        "    GROUP BY name HAVING max(time) - min(time) >= make_interval(secs => $1) / 3) lasting");
    return rows_take_json(
        DB_QUERY(db, error, sql.data, integer_text(seconds).text, phrase("%g", 1 - share).text),
        error);
}
