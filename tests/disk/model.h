/*
 * An emulated device: first come, first served, on the channel that is free soonest. A request
 * costs a seek, unless it is near where that channel's last one ended, and then its transfer time.
 * A read whose blocks are all in the cache costs only the cache's time. It has no clock: it says
 * when each request ends.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_CHANNELS = 256 };

typedef struct {
    double seek_s, bytes_per_second, channels, cache_bytes, hit_s;
} DiskSpeeds;

#define DISK_DEFAULTS                                                                              \
    {                                                                                              \
        .seek_s = 8e-3, .bytes_per_second = 100 << 20, .channels = 1, .hit_s = 50e-6               \
    }

typedef struct {
    double free_s;
    uint64_t head;
} Channel;

/* Starts as {0}, and then needs its speeds. */
typedef struct {
    DiskSpeeds speeds;
    Channel channels[MOST_CHANNELS];
    uint64_t *cache; /* direct-mapped: each slot has a block's number plus one */
    size_t cache_slots;
} DiskModel;

typedef struct {
    double end_s, busy_s; /* the second is its time over the number of channels */
    bool sought, hit;
} DiskWork;

/* A change in the cache's size empties it. */
void disk_set_speeds(DiskModel *disk, const DiskSpeeds *speeds);
DiskWork disk_serve(DiskModel *disk, uint64_t address, uint64_t bytes, bool reads, double now_s);
void disk_free(DiskModel *disk);
