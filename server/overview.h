/* The present state of every pool and workload. docs/monitoring.md has the format. */
#pragma once

#include "server/store/db.h"

/* {format, time, paused, plans_waiting, pools, workloads}, with the worst first. NULL on error. */
json_t *overview_read(Db *db, Error *error);
