#include "server/store/census.h"

#include "common/memory.h"
#include "server/store/actions.h"
#include "server/store/agents.h"

json_t *census_take(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object("
        "    'actions', (SELECT json_agg(json_build_object('state', name, 'count', coalesce(count, 0)))"
        "        FROM unnest(string_to_array($1, ' ')) name"
        "        LEFT JOIN (SELECT state, count(*) FROM actions GROUP BY state) a ON state = name),"
        "    'agents', (SELECT json_agg(json_build_object('name', name,"
        "            'live', " SQL_AGENT_IS_LIVE " IS TRUE, 'seen', extract(epoch FROM seen))"
        "        ORDER BY name) FROM agents WHERE token_digest IS NOT NULL),"
        "    'failed', (SELECT extract(epoch FROM max(changed)) FROM actions WHERE state = 'failed'))";
    /* clang-format on */
    AUTO(buffer_free) Buffer states = {0};
    for (size_t i = 0; i < STATE_COUNT; i++)
        buffer_format(&states, "%s%s", i ? " " : "", state_names[i]);
    return rows_take_json(DB_QUERY(db, error, sql, states.data), error);
}
