#include "server/store/duties.h"

#include "common/threads.h"

/* The first halves of the locks: "ctrl", "will" and "pool" in ASCII. */
#define DUTY "x'6374726c'::int"
#define WILLING "x'77696c6c'::int"
#define LOT "x'706f6f6c'::int"

/* A lock for each pool could fill PostgreSQL's table of them. */
enum { LOTS = 60 };
#define RENEW_EVERY_S 0.5

bool duty_claim(Db *db, Duty duty, bool *is_ours, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(db, error, "SELECT pg_try_advisory_lock(" DUTY ", $1)::int",
                                        integer_text(duty).text);
    *is_ours = rows && rows_integer(rows, 0, 0);
    return rows != NULL;
}

/* The willing take the lots in turn. One that another still holds is taken once it lets go. */
static const char deal[] =
    "WITH willing AS (SELECT count(*) AS count, count(*) FILTER (WHERE pid < pg_backend_pid()) AS "
    "turn"
    "    FROM " SQL_ADVISORY_LOCKS " AND classid = " WILLING ")"
    "SELECT sum(CASE WHEN CASE WHEN $1::bigint >> lot & 1 = 1"
    "        THEN CASE WHEN lot % count = turn THEN true ELSE NOT pg_advisory_unlock(" LOT
    ", lot) END"
    "        WHEN lot % count = turn THEN pg_try_advisory_lock(" LOT ", lot) END"
    "    THEN 1::bigint << lot ELSE 0 END), max(count)"
    "FROM willing, generate_series(0, $2::int - 1) lot";

bool pool_share_renew(Db *db, PoolShare *share, Error *error)
{
    bool is_new = share->session != db->session;
    if (!is_new && monotonic_seconds() < share->due_s)
        return true;
    AUTO_ROWS PGresult *rows =
        !is_new || db_run(db, "SELECT pg_advisory_lock_shared(" WILLING ", 0)", error)
            ? DB_QUERY(db, error, deal, integer_text(is_new ? 0 : (int64_t)share->held).text,
                       integer_text(LOTS).text)
            : NULL;
    if (!rows) {
        db_close(db); /* there is no telling which it holds */
        return false;
    }
    *share = (PoolShare){db->session, (uint64_t)rows_integer(rows, 0, 0),
                         rows_integer(rows, 0, 1) > 1, monotonic_seconds() + RENEW_EVERY_S};
    return true;
}

bool pool_share_has(const PoolShare *share, size_t pool)
{
    return share->held >> pool % LOTS & 1;
}
