#include "collectors/files/row.h"

#include <math.h>

const SampleField row_fields[] = {
    {"bytes_per_second", offsetof(Row, bytes_per_second), 1e18},
    {"read_share", offsetof(Row, read_share), 1},
    {"read_latency_ms", offsetof(Row, latencies_ms[0]), 1e12},
    {"write_latency_ms", offsetof(Row, latencies_ms[1]), 1e12},
    {"read_concurrency", offsetof(Row, concurrencies[0]), 1e9},
    {"write_concurrency", offsetof(Row, concurrencies[1]), 1e9},
};

Figure figure_named(const char *name)
{
    Figure figure = 0;
    while (figure < FIGURE_COUNT && strcasecmp(name, figure_field(figure)->name) != 0)
        figure++;
    return figure;
}

Row row_unknown(void)
{
    return (Row){sample_unknown(), NAN, NAN, {NAN, NAN}, {NAN, NAN}};
}

/* A direction with no requests needs no latency. */
static double outstanding(double iops, double latency_ms, double concurrency)
{
    return !isnan(concurrency) ? concurrency : iops == 0 ? 0 : iops * latency_ms / 1000;
}

void row_complete(Row *row)
{
    Sample *sample = &row->sample;
    if (isnan(sample->read_iops) && !isnan(row->read_share))
        sample->read_iops = sample_tidy(sample->iops * row->read_share);
    sample_complete(sample);
    double reads = sample->read_iops, writes = sample->write_iops;
    if (isnan(sample->latency_ms) && reads + writes > 0) {
        double total = outstanding(reads, row->latencies_ms[0], row->concurrencies[0]) +
                       outstanding(writes, row->latencies_ms[1], row->concurrencies[1]);
        sample->latency_ms = sample_tidy(1000 * total / (reads + writes));
        sample_complete(sample);
    }
    if (!isnan(row->bytes_per_second) && isnan(sample->read_bytes_per_second) &&
        isnan(sample->write_bytes_per_second) && reads + writes > 0) {
        double bytes = row->bytes_per_second;
        sample->read_bytes_per_second = sample_tidy(bytes * (reads / (reads + writes)));
        sample->write_bytes_per_second = sample_tidy(bytes * (writes / (reads + writes)));
    }
    sample_forget_absurd(sample);
}

void row_assume_size(Row *row, double request_bytes)
{
    Sample *sample = &row->sample;
    if (!isnan(sample->iops) || !isnan(sample->read_iops) || !isnan(sample->write_iops))
        return;
    sample->iops = sample_tidy(row->bytes_per_second / request_bytes);
    sample->read_iops = sample_tidy(sample->read_bytes_per_second / request_bytes);
    sample->write_iops = sample_tidy(sample->write_bytes_per_second / request_bytes);
    row_complete(row);
}
