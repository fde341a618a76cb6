/* Reads each workload at the interval of its pool's live controller. */
#pragma once

#include "agent/host.h"

/* `intervals` is {workload: seconds}, or NULL. It is for all the workloads. */
void gauges_follow(Host *host, const json_t *intervals);
/* After any host_sample that was due at `now`. True if there are new readings. */
bool gauges_read(Host *host, Time now);
Time gauges_next(const Host *host); /* END_OF_TIME if none is wanted */
