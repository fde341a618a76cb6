/* A gate's token bucket for IOPS. */
#include <math.h>

#include "actuators/throttler.h"
#include "common/host/gate.h"
#include "common/numbers.h"

static bool get(const Throttled *what, Limits *limits, Error *error)
{
    AUTO_JSON json_t *volume =
        gate_describe(what->address->socket, "volume", what->address->disk, error);
    *limits =
        (Limits){{known_or(json_get_figure(json_object_get(volume, "own"), "iops"), 0), 0, 0}};
    return volume != NULL;
}

static bool set(const Throttled *what, const Limits *limits, Error *error)
{
    AUTO_JSON json_t *reply =
        gate_call(what->address->socket, "set",
                  json_pack("{s:s, s:{s:o}}", "volume", what->address->disk, "controls", "iops",
                            json_figure(limits->iops[LIMIT_TOTAL])),
                  error);
    return reply != NULL;
}

const Throttler gate_throttler = {get, set, .has_total = true, .least = 1};
