/*
 * Limits last only while a working agent renews them, for the server or for its own Triage. The
 * agent writes down until when, and a watchdog, which is a process of its own, lifts them once that
 * has passed.
 */
#pragma once

#include "common/error.h"

/* By monotonic_seconds; 0 if there is none from this boot. */
double lease_read(const char *state_dir);
bool lease_write(const char *state_dir, double until_s, Error *error);
/* Starts the watchdog, unless one is running. */
bool watchdog_ensure(const char *state_dir, Error *error);

/* The body of `headroom-agent watchdog STATE_DIR`. It ends once no limit is left to guard. */
void watchdog_run(const char *state_dir);
