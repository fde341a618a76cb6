/* How samples come out for an export: load_sample_page of inputs.h. */
#include "common/memory.h"
#include "server/store/combining.h"
#include "server/store/inputs.h"
#include "server/store/sample_columns.h"
#include "server/store/sample_rows.h"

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

/* A roll-up stands in for samples that are gone. It makes way for a late one with its very time. */
static char *kept_sql(const char *ids, Time after, Time until)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *over_time = combine_figures(OVER_TIME);
    AUTO_FREE char *wanted = format_text(
        "series IN (%s) AND time > to_timestamp(%s) AND time <= to_timestamp(%s)", ids,
        integer_text(after).text, until == END_OF_TIME ? "'infinity'" : integer_text(until).text);
    return format_text(
        "SELECT series, time, pool %s FROM samples WHERE %s UNION ALL "
        "SELECT series, CASE WHEN (SELECT true FROM samples WHERE (series, time) = (r.series, "
        "r.time))"
        "    THEN time + make_interval(secs => max(last_second)) ELSE time END, max(pool) %s"
        "    FROM sole_rollups r WHERE %s GROUP BY series, time",
        names, wanted, over_time, wanted);
}

/* As for a plan, agents' figures come last, and so stand over imported ones. */
static char *page_rows_sql(const char *ids, Time after, Time until)
{
    AUTO_FREE char *names = for_each_figure(", @");
    AUTO_FREE char *over_hosts = combine_figures(OVER_HOSTS);
    AUTO_FREE char *kept = kept_sql(ids, after, until);
    return format_text(
        "WITH page AS (SELECT name, is_component::int::bigint AS kind, host,"
        "        date_part('epoch', time)::bigint AS seconds, pool %s,"
        "        host <> '' AND count(*) FILTER (WHERE host <> '') OVER (PARTITION BY time) > 1"
        "            AS is_shared"
        "    FROM (%s) kept JOIN series ON series.id = kept.series)"
        "(SELECT name, kind, seconds, pool %s FROM page WHERE NOT is_shared ORDER BY host)"
        " UNION ALL SELECT name, kind, seconds, max(pool) %s FROM page WHERE is_shared"
        "    GROUP BY name, kind, seconds",
        names, kept, names, over_hosts);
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
    bool done = db_run(db, SQL_BEGIN_READING, error) &&
                samples_query(db, rows_sql, samples, error) && db_run(db, "COMMIT", error);
    samples_sort(samples);
    return done;
}
