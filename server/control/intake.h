/* Takes a zone's readings from its hosts' reports, and says when its controller should step. */
#pragma once

#include "planner/control/zone.h"
#include "server/execute/world.h"

/* Starts as {0}. */
typedef struct {
    json_t *hosts; /* {host: {until, lag, is_new}}, of its last readings */
    double due_s;  /* when to step, with whatever has come by then */
    bool has_news; /* since the last step */
    bool is_ours;  /* this server has been running the zone, and not only following it */
    size_t host_count;
} Intake;

/* `now_s` is by monotonic_seconds. */
bool intake_is_due(Intake *intake, const World *world, const Zone *zone, double now_s);
/* Gives each client what was seen of it, and whether it can be limited. */
void intake_take(Intake *intake, const World *world, Zone *zone, double now_s);
void intake_free(Intake *intake);
