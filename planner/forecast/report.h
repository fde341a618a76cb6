/* Forecasts for every workload in a set of samples, as the command line and the API give them. */
#pragma once

#include "common/json.h"
#include "common/progress.h"
#include "planner/forecast/forecast.h"

typedef struct {
    Time start; /* NO_TIME: the end of the samples */
    Time window, step;
    const char *workload; /* NULL: all */
} ForecastQuery;

/* Reads whichever of the three are not NULL; the defaults are 7d in steps of 1h. */
bool forecast_query_parse(const char *start, const char *window, const char *step,
                          ForecastQuery *query, Error *error);
/* docs/formats.md describes the JSON. NULL on error. */
json_t *forecast_report(const SampleSet *samples, const ForecastQuery *query,
                        const Progress *progress, Error *error);
