/* What a gate holds a volume to, as sites, gates' settings and messages state it. */
#pragma once

#include "common/document.h"
#include "common/json.h"

#define SHARE_ROUNDING 1e-9 /* so that 0.1 + 0.2 + 0.7 still fits on a pool */

#define LARGEST_COUNT 1e6

/* Throughout, 0 is none. */

/* Of the pool's time. */
typedef struct {
    double reserve, limit;
} TimeShare;

typedef struct {
    double iops, bytes_per_second;
    double burst_s; /* how long those two rates may be saved up for */
    double concurrency;
    TimeShare share;
} Controls;

static inline bool time_share_is_set(const TimeShare *share)
{
    return share->reserve > 0 || share->limit > 0;
}

ReadValue read_time_share; /* TimeShare */
ReadValue read_count;      /* double: a whole number above 0 */

/* Zygaria's admission control: whether reserves that add up to this fit on a pool. */
bool reserves_fit(const char *pool, double reserved, Error *error);

json_t *controls_to_json(const Controls *controls);
/* Changes those that the object has a key for, where null is none. On failure it changes none. */
bool controls_update(Controls *controls, const json_t *changes, Error *error);
