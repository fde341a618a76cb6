/* A sample as a file gives it: with figures that are only steps on the way to a sample's own. */
#pragma once

#include "common/sample.h"

/* The first are the places of sample_fields. */
typedef enum {
    FIGURE_IOPS,
    FIGURE_READ_IOPS,
    FIGURE_WRITE_IOPS,
    FIGURE_READ_BYTES,
    FIGURE_WRITE_BYTES,
    FIGURE_LATENCY,
    FIGURE_CONCURRENCY,
    FIGURE_SEQUENTIAL,
    FIGURE_CACHE_HIT,
    FIGURE_BYTES = SAMPLE_FIELD_COUNT,
    FIGURE_READ_SHARE,
    FIGURE_READ_LATENCY,
    FIGURE_WRITE_LATENCY,
    FIGURE_READ_CONCURRENCY,
    FIGURE_WRITE_CONCURRENCY,
    FIGURE_COUNT,
    NO_FIGURE = FIGURE_COUNT,
} Figure;

typedef struct {
    Sample sample;
    double bytes_per_second, read_share;
    double latencies_ms[2], concurrencies[2]; /* of reads, then writes */
} Row;

extern const SampleField row_fields[FIGURE_COUNT - SAMPLE_FIELD_COUNT];

static inline const SampleField *figure_field(size_t figure)
{
    return figure < SAMPLE_FIELD_COUNT ? &sample_fields[figure]
                                       : &row_fields[figure - SAMPLE_FIELD_COUNT];
}

static inline double *row_figure(Row *row, size_t figure)
{
    return (double *)((char *)row + figure_field(figure)->offset);
}

Figure figure_named(const char *name); /* or NO_FIGURE */
Row row_unknown(void);
/* Fills in the sample's figures that follow from the rest. */
void row_complete(Row *row);
/* For a row that has bytes and no rate. */
void row_assume_size(Row *row, double request_bytes);
