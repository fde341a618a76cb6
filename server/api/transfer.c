/* The routes that carry data in bulk, in and out. */
#include "server/api/call.h"

const Route transfer_routes[] = {
    {"POST", API "samples", post_samples, LANE_SLOW, ROLE_OPERATOR},
    {0},
};
