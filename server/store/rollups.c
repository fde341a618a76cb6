#include "server/store/rollups.h"

#include "common/memory.h"
#include "server/store/combining.h"
#include "server/store/sample_columns.h"

/* A writer waits for its series meanwhile, so a turn is kept to a fraction of a second. */
#define SERIES_IN_A_TURN "100"
#define SAMPLES_OF_EACH "300" /* and the rest of that hour */

/* The lock is "roll" in ASCII. A turn that a crash undoes is simply taken again. */
static const char begin[] =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off; SET LOCAL jit = off;"
    "SELECT pg_try_advisory_xact_lock(x'726f6c6c'::int, 0)::int";

/*
 * An interval is given half a minute for its last samples to come. A series that is being written
 * is skipped; a writer that comes to it later moves `unrolled_from` back again.
 */
static const char claim[] =
    "WITH clock AS (SELECT five_minutes_of(now() - interval '30 seconds') AS closed),"
    "due AS (SELECT id, host, unrolled_from, last_time FROM series"
    "    WHERE unrolled_from < (SELECT closed FROM clock) ORDER BY unrolled_from, id"
    "    LIMIT " SERIES_IN_A_TURN " FOR NO KEY UPDATE SKIP LOCKED),"
    "ends AS MATERIALIZED (SELECT due.*, least(closed, (SELECT hour_of(time) + interval '1 hour'"
    "    FROM samples WHERE series = due.id AND time BETWEEN unrolled_from AND last_time"
    "    ORDER BY time OFFSET " SAMPLES_OF_EACH " LIMIT 1)) AS high FROM due, clock)"
    "SELECT count(*), json_agg(json_build_object('id', id, 'tier', tier_of(host), 'high', high,"
    "    'low', CASE WHEN hour_of(high) > unrolled_from THEN hour_of(unrolled_from)"
    "        ELSE unrolled_from END)) FROM ends";

#define SPANS                                                                                      \
    "json_to_recordset($1) span (id integer, tier text, low timestamptz, high timestamptz)"

static const char make_room[] =
    "SELECT open_stock(tier, start) FROM retention, (SELECT DISTINCT start FROM stocks, " SPANS
    "    WHERE stocks.tier = span.tier AND NOT is_dropped AND start < high AND until > low) used"
    " WHERE tier IN ('five_minute', 'hourly') AND start >= horizon";

#define PEAKS "peak_iops, peak_read_bytes_per_second, peak_write_bytes_per_second, peak_latency_ms"
#define COLUMNS "series, time, stock, pool, count, first_second, last_second, " PEAKS

static char *fives_sql(const char *means)
{
    return format_text(
        "SELECT span.id AS series, high, five.*, (SELECT id FROM live WHERE live.tier = span.tier"
        "    AND start <= five.time AND five.time < until) AS stock FROM " SPANS ", LATERAL ("
        "SELECT five_minutes_of(time) AS time, max(pool) AS pool, count(*)::float8 AS count,"
        "    date_part('epoch', min(time) - five_minutes_of(time)) AS first_second,"
        "    date_part('epoch', max(time) - five_minutes_of(time)) AS last_second,"
        "    max(iops) AS peak_iops, max(read_bytes_per_second) AS peak_read_bytes_per_second,"
        "    max(write_bytes_per_second) AS peak_write_bytes_per_second, coalesce("
        "        max(latency_ms) FILTER (WHERE " SQL_SOUND
        "), max(latency_ms)) AS peak_latency_ms %s"
        "    FROM (SELECT *, 1::float8 AS count FROM samples"
        "        WHERE series = span.id AND time >= low AND time < high) raw"
        "    GROUP BY five_minutes_of(time)) five",
        means);
}

static char *hours_sql(const char *means)
{
    return format_text(
        "SELECT series, hour_of(time) AS time, stock, max(pool) AS pool, sum(count) AS count,"
        "    min(second + first_second) AS first_second, max(second + last_second) AS last_second,"
        "    max(peak_iops) AS peak_iops, max(peak_read_bytes_per_second) AS "
        "peak_read_bytes_per_second,"
        "    max(peak_write_bytes_per_second) AS peak_write_bytes_per_second, coalesce(max("
        "        peak_latency_ms) FILTER (WHERE " SQL_SOUND "), max(peak_latency_ms)) AS "
        "peak_latency_ms,"
        "    max(iops) AS busiest_iops, (array_agg(second / 60 ORDER BY iops DESC, time)"
        "        FILTER (WHERE iops IS NOT NULL))[1] AS busiest_minute %s"
        " FROM fives, date_part('epoch', time - hour_of(time)) second"
        " WHERE time < hour_of(high) GROUP BY series, hour_of(time), stock",
        means);
}

/* A row that comes out as it was is not written again. */
static void add_upsert(Buffer *sql, const char *table, const char *source, const char *tier,
                       const char *more_columns)
{
    AUTO_FREE char *figures = for_each_figure(", @");
    AUTO_FREE char *columns = format_text(COLUMNS "%s%s", more_columns, figures);
    buffer_format(sql,
                  ", into_%s AS (INSERT INTO %s AS old (%s) SELECT %s FROM %s"
                  "    WHERE time >= (SELECT horizon FROM retention WHERE tier = '%s')"
                  "    ON CONFLICT (series, time, stock) DO UPDATE"
                  "    SET (%s) = (SELECT %s FROM (SELECT excluded.*) new)"
                  "    WHERE old IS DISTINCT FROM excluded)",
                  table, table, columns, columns, source, tier, columns, columns);
}

static char *roll_sql(void)
{
    AUTO_FREE char *means = combine_figures(INTO_ROLLUP);
    AUTO_FREE char *fives = fives_sql(means);
    AUTO_FREE char *hours = hours_sql(means);
    Buffer sql = {0};
    buffer_format(&sql,
                  "WITH live AS MATERIALIZED (SELECT * FROM stocks WHERE NOT is_dropped),"
                  "    fives AS (%s), hours AS (%s)",
                  fives, hours);
    add_upsert(&sql, "samples_5m", "fives", "five_minute", "");
    add_upsert(&sql, "samples_1h", "hours", "hourly", ", busiest_iops, busiest_minute");
    buffer_add(&sql, "UPDATE series SET unrolled_from = CASE WHEN last_time >= hour_of(high)"
                     "    THEN high END FROM " SPANS " WHERE series.id = span.id");
    return buffer_take(&sql);
}

bool rollups_advance(Db *db, size_t *series_count, Error *error)
{
    *series_count = 0;
    AUTO_ROWS PGresult *turn = db_query(db, begin, NULL, 0, error);
    if (!turn || !rows_integer(turn, 0, 0))
        return turn && db_run(db, "COMMIT", error);
    AUTO_ROWS PGresult *claimed = db_query(db, claim, NULL, 0, error);
    if (!claimed)
        return false;
    *series_count = (size_t)rows_integer(claimed, 0, 0);
    const char *spans = PQgetvalue(claimed, 0, 1);
    AUTO_FREE char *roll = *series_count ? roll_sql() : NULL;
    return (!roll || (DB_RUN(db, error, make_room, spans) && DB_RUN(db, error, roll, spans))) &&
           db_run(db, "COMMIT", error);
}
