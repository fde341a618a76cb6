/* A site's live control: its zones, built from the site and its models. */
#pragma once

#include "planner/control/controller.h"

/* Starts as {0}. */
typedef struct {
    const Site *site;
    Zone *zones;
    size_t zone_count;
    Zone **by_pool;
    Client **by_workload;
} LiveControl;

/* `models` may be NULL, and need not outlast this. The site must. */
LiveControl live_build(const Site *site, const Models *models);
/* Carries limits and all that was learned over from the control of an earlier site, or models. */
void live_adopt(LiveControl *live, const LiveControl *earlier);
void live_free(LiveControl *live);

/* Tells it of the copies that are running: first none, and then each end of each. */
void live_clear_copies(LiveControl *live);
void live_add_copy(LiveControl *live, size_t pool, double bytes_per_second, bool is_source);
/* The share of its speed at which a copy between two pools should run now. */
double live_pace(const LiveControl *live, size_t from, size_t to);

/* zone_step, with what other zones put on the components that this one crosses. */
void live_step(const LiveControl *live, Zone *zone);
