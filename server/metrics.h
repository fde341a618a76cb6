/* The server's state in Prometheus's text format. docs/monitoring.md lists the metrics. */
#pragma once

#include "server/store/db.h"

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

bool metrics_write(Db *db, Buffer *out, Error *error);
