#include "server/store/sample_depth.h"

#include "common/memory.h"

/* Detail goes before weeks do: the hourly rows still have each hour's busiest five minutes. */
static const Depth depths[] = {
    {2 * HOUR, 15 * DAY, LONGEST_DEPTH},
    {30 * MINUTE, 4 * DAY, LONGEST_DEPTH},
    {10 * MINUTE, DAY, 12 * WEEK},
    {5 * MINUTE, 6 * HOUR, 5 * WEEK},
    {-1, HOUR, 15 * DAY},
    {-1, HOUR, 3 * DAY},
    {-1, 0, 18 * HOUR},
};

/* A tier starts on a boundary of the next, which is up to one of that one's steps further back. */
static void add_estimate(Buffer *sql, const Depth *depth)
{
    long long raw = depth->raw < 0 ? 0 : depth->raw + 5 * MINUTE;
    buffer_format(sql,
                  ", sum(least(sample_count, least(span, %lld) * sample_count / span"
                  "    + least(span, %lld) / 300 + least(span, %lld) / 3600))::bigint",
                  raw, (long long)depth->five_minute + HOUR, (long long)depth->hourly);
}

bool depth_choose(Db *db, size_t most_rows, Depth *depth, Error *error)
{
    AUTO(buffer_free) Buffer sql = {0};
    buffer_add(&sql, "SELECT 0");
    for (size_t i = 0; i < COUNT_OF(depths); i++)
        add_estimate(&sql, &depths[i]);
    buffer_add(&sql, " FROM (SELECT sample_count, date_part('epoch', last_time - first_time) + 1"
                     "    AS span FROM series WHERE " SQL_IS_THINNED ") spans");
    AUTO_ROWS PGresult *rows = db_query(db, sql.data, NULL, 0, error);
    size_t chosen = 0;
    while (rows && chosen + 1 < COUNT_OF(depths) &&
           (size_t)rows_integer(rows, 0, (int)chosen + 1) > most_rows)
        chosen++;
    *depth = depths[chosen];
    return rows != NULL;
}
