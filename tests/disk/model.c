#include "tests/disk/model.h"

#include <math.h>

#include "common/memory.h"

enum { BLOCK = 4096, TRACK_BYTES = 1 << 20 };

void disk_set_speeds(DiskModel *disk, const DiskSpeeds *speeds)
{
    size_t slots = (size_t)(speeds->cache_bytes / BLOCK);
    if (slots != disk->cache_slots) {
        free(disk->cache);
        disk->cache = NEW(uint64_t, slots);
        disk->cache_slots = slots;
    }
    disk->speeds = *speeds;
}

/* Puts its blocks in the cache, and gives whether they all were there. */
static bool touch_cache(DiskModel *disk, uint64_t address, uint64_t bytes)
{
    bool all = disk->cache_slots > 0;
    for (uint64_t block = address / BLOCK; disk->cache_slots && block * BLOCK < address + bytes;
         block++) {
        /* Addresses far apart start at unrelated slots, and a run fills them in order. */
        uint64_t *slot = &disk->cache[(block + (block >> 28) * 2654435761u) % disk->cache_slots];
        all &= *slot == block + 1;
        *slot = block + 1;
    }
    return all;
}

DiskWork disk_serve(DiskModel *disk, uint64_t address, uint64_t bytes, bool reads, double now_s)
{
    const DiskSpeeds *speeds = &disk->speeds;
    Channel *channel = disk->channels;
    for (Channel *other = channel; other < disk->channels + (size_t)speeds->channels; other++)
        channel = fmax(other->free_s, now_s) < fmax(channel->free_s, now_s) ? other : channel;
    DiskWork work = {.hit = touch_cache(disk, address, bytes) && reads};
    work.sought = !work.hit && (address > channel->head ? address - channel->head
                                                        : channel->head - address) > TRACK_BYTES;
    double seconds = work.hit
                         ? speeds->hit_s
                         : work.sought * speeds->seek_s + (double)bytes / speeds->bytes_per_second;
    channel->head = work.hit ? channel->head : address + bytes;
    work.end_s = channel->free_s = fmax(channel->free_s, now_s) + seconds;
    work.busy_s = seconds / speeds->channels;
    return work;
}

void disk_free(DiskModel *disk)
{
    free(disk->cache);
}
