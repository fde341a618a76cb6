/* A live controller is one of these, in its own file, and one row in loop.c. */
#pragma once

#include "planner/control/zone.h"

typedef struct {
    /* Sets the clients' limits, each with its cause. The loop then enforces the safety rules. */
    void (*decide)(Zone *zone);
    /* It gets this much memory of each kind, zeroed at first, and holding no pointer. */
    size_t zone_bytes, resource_bytes, client_bytes;
    bool follows_paths; /* it runs pools that share a component together */
    bool refines_plans; /* a plan's limit is only its starting point */
} Controller;

extern const Controller chameleon_controller, maestro_controller, triage_controller;

const Controller *controller_of(const ControlSettings *settings);

/* One interval: the caller has given each client what it observed. */
void zone_step(Zone *zone);
/* Whether the client's limit stands in place of a plan's, and not beside it. */
bool zone_overrides_plan(const Zone *zone, const Client *client);
