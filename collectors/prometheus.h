/* Samples from a Prometheus server, by one range query for each figure. docs/agent.md has more. */
#pragma once

#include <stdatomic.h>

#include "common/sample.h"

typedef struct {
    char *label_value, *name;
} Rename;

typedef struct {
    char *url, *token;
    /* By sample field; NULL for none. Each may use $label, $select and $range. */
    char *queries[SAMPLE_FIELD_COUNT];
    char *label;     /* whose value names each series */
    char *select;    /* label matchers, such as instance="db1:9100" */
    Rename *renames; /* if there are any, only those series are taken */
    size_t rename_count;
    bool is_component;
    Time step;
} PrometheusSource;

/* Fills in the label and the queries that the source lacks, from "node_exporter" or "cadvisor". */
bool prometheus_use_preset(PrometheusSource *source, const char *preset, Error *error);
void prometheus_source_free(PrometheusSource *source);

enum { PROMETHEUS_MOST_STEPS = 2000 }; /* in one fetch; the server refuses over 11,000 */

/*
 * Adds the samples of the steps from `start` up to `end`, both multiples of the step, and sorts the
 * set. What the server warns of goes to `notes`.
 */
bool prometheus_fetch(const PrometheusSource *source, Time start, Time end, const atomic_bool *stop,
                      SampleSet *samples, Sentences *notes, Error *error);
