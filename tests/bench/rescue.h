/* A victim with a latency goal and a noisy neighbour, for the cases of `scripts/bench control`. */
#pragma once

#include "tests/bench/request_log.h"
#include "tests/rig/arena.h"

/* The pool has no spec. `control` is the site's. */
const char *rescue_site(const char *control, double goal_s);

/* {met_share, latency_ms}, of the victim over that stretch. */
json_t *victim_figures(const RequestLog *victim, Stretch stretch, double goal_s);
/* The same from the violation's end on, which is `*calm`, with the "intervals" that it lasted. */
json_t *rescue_figures(const RequestLog *victim, Stretch surge, double goal_s, Stretch *calm);
/* With $TIMELINE set, it prints each second. `noisy` may be NULL. */
void print_timeline(const RequestLog *victim, const RequestLog *noisy, Stretch stretch);
