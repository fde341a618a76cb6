/*
 * Prints six weeks of generated samples for demo.yaml, ending now, or at the RFC 3339 time given.
 * Nothing here was measured: demand is a made-up rhythm with noise, and latency comes from a queue.
 */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "common/memory.h"
#include "common/timestamp.h"
#include "common/units.h"

enum { INTERVAL = 15 * MINUTE, WEEKS = 6 };

typedef struct {
    const char *name;
    double latency_ms, read_iops, write_iops, bytes_per_second;
} Device;

typedef struct {
    const char *name;
    const Device *pool;
    double size_bytes, read, sequential;
    int from_hour, to_hour;
    double busy_iops, quiet_iops; /* at the end of history */
    double weekend_share, growth_a_day;
} Source;

static const Device array = {"array", 3, 4500, 2500, 500 * MIB};
static const Device annex = {"annex", 5, 1500, 800, 200 * MIB};

static const Source sources[] = {
    {"orders", &array, 8 * KIB, 0.7, 0, 8, 20, 1700, 500, 0.7, 0.016},
    {"mail", &array, 16 * KIB, 0.6, 0.1, 8, 18, 600, 120, 0.3, 0},
    {"wiki", &array, 16 * KIB, 0.9, 0.1, 9, 17, 450, 40, 0.2, 0},
    {"backup", &array, 256 * KIB, 0, 1, 1, 4, 1450, 0, 1, 0},
    {"builds", &annex, 32 * KIB, 0.5, 0.3, 16, 23, 650, 80, 0.5, 0},
};

static double jitter(unsigned short *seed, double spread)
{
    return 1 + spread * (erand48(seed) + erand48(seed) - 1);
}

static double demand_at(const Source *source, Time time, Time end)
{
    struct tm parts;
    gmtime_r(&(time_t){time}, &parts);
    bool busy = source->from_hour <= parts.tm_hour && parts.tm_hour < source->to_hour;
    bool weekend = parts.tm_wday == 0 || parts.tm_wday == 6;
    return (busy ? source->busy_iops : source->quiet_iops) * (weekend ? source->weekend_share : 1) *
           (1 - source->growth_a_day * (double)(end - time) / DAY);
}

static double latency_ms(const Device *pool, const double *iops)
{
    double busy = 0;
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        const Source *source = &sources[i];
        double seek_s = source->read / pool->read_iops + (1 - source->read) / pool->write_iops;
        if (source->pool == pool)
            busy += iops[i] * ((1 - source->sequential) * seek_s +
                               source->size_bytes / pool->bytes_per_second);
    }
    return pool->latency_ms / (1 - fmin(busy, 0.97));
}

static void print_interval(Time time, Time end, unsigned short *seed)
{
    double iops[COUNT_OF(sources)];
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        iops[i] = demand_at(&sources[i], time, end) * jitter(seed, 0.1);
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        const Source *source = &sources[i];
        double reads = iops[i] * source->read, writes = iops[i] - reads;
        double latency = latency_ms(source->pool, iops) * jitter(seed, 0.1);
        printf("%s,%s,%s,%.1f,%.1f,%.0f,%.0f,%g,%s\n", time_rfc3339(time).text, source->name,
               source->pool->name, reads, writes, reads * source->size_bytes,
               writes * source->size_bytes, source->sequential,
               iops[i] > 0 ? phrase("%.2f", latency).text : "");
    }
}

int main(int argc, char **argv)
{
    Time end = time(NULL);
    Error error;
    if (argc > 1 && !time_parse(argv[1], &end, &error))
        return error_report(&error, "generate-history");
    end = time_floor(end, HOUR);
    unsigned short seed[3] = {1, 2, 3};
    puts("time,workload,pool,read_iops,write_iops,read_bytes_per_second,write_bytes_per_second,"
         "sequential,latency_ms");
    for (Time at = end - WEEKS * WEEK; at < end; at += INTERVAL)
        print_interval(at, end, seed);
    return fflush(stdout) != 0;
}
