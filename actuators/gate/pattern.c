#include "actuators/gate/pattern.h"

enum { NEAR_BYTES = 100 * 512 }; /* Zygaria's 100 sectors */

static bool is_near_last(const Pattern *pattern, uint64_t offset)
{
    uint64_t end = pattern->ends[(pattern->count - 1) % RECENT_REQUESTS];
    return pattern->count && (offset > end ? offset - end : end - offset) < NEAR_BYTES;
}

/* A client's requests pass through many threads, so a run arrives a little out of order. */
static bool adjoins_recent(const Pattern *pattern, const Request *request)
{
    for (uint64_t i = 0; i < RECENT_REQUESTS && i < pattern->count; i++)
        if (request->offset == pattern->ends[i] ||
            request->offset + request->bytes == pattern->starts[i])
            return true;
    return false;
}

CostClass pattern_classify(Pattern *pattern, const Request *request)
{
    if (request->kind != REQUEST_READ && request->kind != REQUEST_WRITE)
        return COST_OTHER;
    bool sequential = is_near_last(pattern, request->offset) || adjoins_recent(pattern, request);
    pattern->starts[pattern->count % RECENT_REQUESTS] = request->offset;
    pattern->ends[pattern->count++ % RECENT_REQUESTS] = request->offset + request->bytes;
    return sequential ? COST_SEQUENTIAL : COST_RANDOM;
}
