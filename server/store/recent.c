#include "server/store/recent.h"

#include "common/memory.h"
#include "server/store/copy.h"
#include "server/store/sample_columns.h"

/* The median of three gaps is not misled by one hole. */
enum { GAPS = 3 };

typedef struct {
    RecentSet *set;
    Buffer name;
} Reader;

static NameId next_name(CopyRow *row, Reader *reader)
{
    bool is_given = copy_row_text(row, &reader->name);
    return is_given ? names_add(&reader->set->names, reader->name.data) : NO_NAME;
}

static void take_recent(CopyRow *row, void *context)
{
    Reader *reader = context;
    Recent recent = {.sample.subject = next_name(row, reader)};
    recent.sample.pool = next_name(row, reader);
    recent.sample.is_component = copy_row_integer(row) == 1;
    recent.is_imported = copy_row_integer(row) == 1;
    recent.sample.time = copy_row_integer(row);
    /* A longer gap is a pause in the recording, and no sample's length. */
    recent.interval = time_min(copy_row_integer(row), DAY);
    for (const SampleField *field = sample_fields; field < sample_fields + SAMPLE_FIELD_COUNT;
         field++)
        sample_put(&recent.sample, field, copy_row_figure(row));
    PUSH(reader->set->items, reader->set->count, recent);
}

/*
 * Each series takes two short walks down the index of its last month. The planner cannot know that
 * the other months are skipped, and would spend longer compiling the query than running it.
 */
bool recent_load(Db *db, Time now, RecentSet *set, Error *error)
{
    AUTO_FREE char *figures = for_each_figure(", @");
    AUTO_FREE char *sql = format_text(
        "COPY (SELECT name, pool, is_component::int::bigint, (host = '')::int::bigint,"
        "    date_part('epoch', time)::bigint, date_part('epoch', gap)::bigint %s "
        "FROM (SELECT * FROM series ORDER BY name, is_component) r,"
        "    LATERAL (SELECT * FROM samples WHERE series = r.id"
        "        AND time BETWEEN first_time AND least(last_time, to_timestamp(%s))"
        "        ORDER BY time DESC LIMIT 1) latest,"
        "    LATERAL (SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY gap) AS gap FROM ("
        "        SELECT lag(time) OVER (ORDER BY time DESC) - time AS gap FROM ("
        "            SELECT time FROM samples WHERE series = r.id"
        "            AND time BETWEEN first_time AND latest.time"
        "            ORDER BY time DESC LIMIT %d) times) gaps) usual "
        "ORDER BY name, is_component) TO STDOUT (FORMAT binary)",
        figures, integer_text(now).text, GAPS + 1);
    Reader reader = {.set = set};
    bool loaded = db_run(db, "SET jit = off", error) &&
                  copy_out(db, sql, take_recent, &reader, error) && db_run(db, "RESET jit", error);
    buffer_free(&reader.name);
    return loaded;
}

void recent_free(RecentSet *set)
{
    names_free(&set->names);
    free(set->items);
    *set = (RecentSet){0};
}
