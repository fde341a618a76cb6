/* The routes for other tools to watch the server by, and to learn its API from. */
#include "common/memory.h"
#include "server/api/call.h"
#include "server/metrics.h"
#include "server/openapi.h"
#include "server/overview.h"

static json_t *get_now(Call *call, Error *error)
{
    return overview_read(call->db, error);
}

static json_t *get_metrics(Call *call, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    return metrics_write(call->db, &text, error) ? call_text(call, METRICS_CONTENT_TYPE, &text)
                                                 : NULL;
}

static json_t *get_openapi(Call *call, Error *error)
{
    (void)call;
    return openapi_read(error);
}

const Route monitoring_routes[] = {
    {"GET", API "now", get_now, LANE_QUICK, ROLE_VIEWER},
    {"GET", "/metrics", get_metrics, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "openapi.json", get_openapi, LANE_QUICK, ROLE_VIEWER},
    {0},
};
