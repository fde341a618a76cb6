/* A server, and an agent named "host" whose every actuator is a script that keeps notes. */
#pragma once

#include "tests/rig/fleet.h"

typedef struct {
    Server server;
    pid_t agent;
} HookRig;

/*
 * The agent can throttle and move each of `workloads`, which ends with NULL, and order a "shelf".
 * It reports the pool "shelf-1" once there is such a scratch folder. A move or an order goes on for
 * as long as there is a scratch file "hold", and fails if there is one named "fail".
 */
HookRig hook_rig_start(const char *const *workloads);
void hook_rig_stop(HookRig *rig);

/* The input of each move and order so far, a line for each. */
const char *hook_calls(void);
/* NaN for none. The scratch file WORKLOAD.limits has each that was ever set. */
double hook_limit(const char *workload);
