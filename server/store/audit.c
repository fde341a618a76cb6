#include "server/store/audit.h"

#include "common/memory.h"

bool audit_add(Db *db, Actor actor, int64_t plan, Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *what = format_text_list(format, arguments);
    va_end(arguments);
    return DB_RUN(db, error, "INSERT INTO audit (who, what, why, plan) VALUES ($1, $2, $3, $4)",
                  actor.who, what, actor.why, plan ? integer_text(plan).text : NULL);
}

json_t *audit_list(Db *db, int64_t plan, int64_t most, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT coalesce(json_agg(json_build_object('time', " SQL_TIME("time") ", 'who', who,"
        "    'what', what, 'why', why, 'plan', plan::text) ORDER BY id), '[]')"
        "FROM (SELECT * FROM audit WHERE $1::bigint IN (0, plan) ORDER BY id DESC LIMIT $2) last";
    /* clang-format on */
    return rows_take_json(
        DB_QUERY(db, error, sql, integer_text(plan).text, integer_text(most).text), error);
}
