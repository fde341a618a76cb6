/* What an import has of each workload and component. */
#pragma once

#include "collectors/files/import.h"
#include "common/json.h"

/* [{workload or component, pool, samples, first, last, mean_iops, median_latency_ms}], or NULL. */
json_t *series_summaries(Import *import, Error *error);
