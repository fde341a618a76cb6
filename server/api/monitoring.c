/* The routes for other tools to watch the server by. */
#include "server/api/call.h"
#include "server/overview.h"

static json_t *get_now(Call *call, Error *error)
{
    return overview_read(call->db, error);
}

const Route monitoring_routes[] = {
    {"GET", API "now", get_now, LANE_QUICK},
    {0},
};
