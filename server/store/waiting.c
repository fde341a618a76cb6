#include "server/store/waiting.h"

#include "common/memory.h"
#include "server/store/agents.h"

/*
 * While an agent is live, the server may yet approve a proposal of its own that it has not
 * considered. The cases of an action are those of check_permission and check_agents.
 */
/* clang-format off */
static const char waiting_sql[] =
    "SELECT coalesce(json_agg(json_strip_nulls(json_build_object('plan', id::text, 'state', state,"
    "    'needs', needs, 'actions', actions, 'cause', cause)) ORDER BY id, needs DESC), '[]') FROM ("
    "SELECT id, state, cause, 'approval' AS needs, (summary ->> 'action_count')::bigint AS actions"
    "    FROM plans WHERE state = 'proposed' AND " SQL_PLAN_IS_CURRENT
    "    AND (cause IS NULL OR considered"
    "        OR NOT EXISTS (SELECT FROM agents WHERE " SQL_AGENT_IS_LIVE "))"
    "UNION ALL SELECT id, p.state, cause, wanted.needs, count(*)"
    "    FROM actions a JOIN plans p ON id = a.plan, LATERAL (SELECT CASE"
    "        WHEN $1::json ->> kind = 'advise'"
    "            THEN CASE WHEN kind <> 'throttle' AND due <= now() THEN 'action' END"
    "        WHEN NOT cleared AND ($1::json ->> kind <> 'automatic'"
    "            OR a.body ->> 'needs_person' = 'true') THEN 'approval'"
    "        WHEN due <= now() AND note LIKE 'no agent can order %' THEN 'action' END AS needs) wanted"
    "    WHERE unfinished AND a.state = 'pending' AND withdrawn IS NULL AND wanted.needs IS NOT NULL"
    "    GROUP BY id, wanted.needs"
    ") waiting WHERE actions > 0";
/* clang-format on */

json_t *waiting_plans(Db *db, const Automation *automation, Error *error)
{
    AUTO_JSON json_t *modes = json_object();
    for (ActionKind kind = 0; kind < ACTION_KINDS; kind++)
        json_put_text(modes, action_kind_names[kind], mode_names[automation->modes[kind]]);
    AUTO_FREE char *modes_text = json_dumps(modes, JSON_COMPACT);
    return rows_take_json(DB_QUERY(db, error, waiting_sql, modes_text), error);
}
