#include "tests/gate/simulation.h"

Simulation *simulation_new(double channels)
{
    Simulation *simulation = NEW(Simulation, 1);
    DeviceTraits device = DEVICE_DEFAULTS;
    device.channels = channels;
    simulation->random = (Random){7};
    simulation->now_s = 1000;
    disk_set_speeds(
        &simulation->disk,
        &(DiskSpeeds){.seek_s = 8e-3, .bytes_per_second = 16 << 20, .channels = channels});
    scheduler_init(&simulation->scheduler);
    scheduler_set_device(&simulation->scheduler, &device, simulation->now_s);
    for (size_t i = 0; i < MOST_STREAMS; i++) {
        simulation->streams[i].bytes = 4096;
        simulation->streams[i].think_s = 50e-6;
        flow_init(&simulation->streams[i].flow, &simulation->scheduler, simulation->now_s);
    }
    return simulation;
}

void simulation_free(Simulation **simulation)
{
    scheduler_free(&(*simulation)->scheduler);
    disk_free(&(*simulation)->disk);
    free(*simulation);
}

static void submit(Simulation *simulation, Stream *stream, Slot *slot)
{
    if (stream->run <= 1 || stream->sent++ % stream->run == 0)
        stream->offset = (uint64_t)random_between(&simulation->random, 0, 1 << 24) * 4096;
    *slot = (Slot){{.kind = REQUEST_READ, .offset = stream->offset, .bytes = stream->bytes},
                   SLOT_QUEUED,
                   INFINITY,
                   0};
    stream->offset += stream->bytes;
    scheduler_submit(&stream->flow, &slot->request, simulation->now_s);
}

static void complete(const Simulation *simulation, Stream *stream, Slot *slot, double seconds)
{
    scheduler_complete(&slot->request, false, simulation->now_s);
    stream->iops += 1 / seconds;
    stream->busy_share += slot->busy_s / seconds;
    stream->charged_share += slot->request.device_s / seconds;
    slot->stage = SLOT_THINKING;
    slot->until_s = simulation->now_s + stream->think_s;
}

static void dispatch(Simulation *simulation)
{
    for (Request *request; (request = scheduler_next(&simulation->scheduler, simulation->now_s));) {
        Slot *slot = (Slot *)request;
        Stream *stream = (Stream *)((char *)request->flow - offsetof(Stream, flow));
        uint64_t base = (uint64_t)(stream - simulation->streams + 1) << 44;
        DiskWork work = disk_serve(&simulation->disk, base + request->offset, request->bytes, true,
                                   simulation->now_s);
        slot->stage = SLOT_AT_DEVICE;
        slot->until_s = work.end_s;
        slot->busy_s = work.busy_s;
        if (stream->flow.in_flight > stream->most_in_flight)
            stream->most_in_flight = stream->flow.in_flight;
    }
}

/* The slot whose time comes first, if that is before `*at_s`. */
static Slot *next_event(Simulation *simulation, Stream **owner, double *at_s)
{
    Slot *first = NULL;
    for (Stream *stream = simulation->streams; stream < simulation->streams + MOST_STREAMS;
         stream++) {
        for (size_t i = 0; i < MOST_DEPTH; i++) {
            Slot *slot = &stream->slots[i];
            if ((i < stream->depth || slot->stage == SLOT_AT_DEVICE) && slot->until_s < *at_s) {
                *at_s = slot->until_s;
                *owner = stream;
                first = slot;
            }
        }
    }
    return first;
}

void simulation_run(Simulation *simulation, double seconds)
{
    for (Stream *stream = simulation->streams; stream < simulation->streams + MOST_STREAMS;
         stream++) {
        stream->iops = stream->busy_share = stream->charged_share = 0;
        stream->most_in_flight = 0;
        flow_set_controls(&stream->flow, &stream->controls, simulation->now_s);
    }
    for (double end_s = simulation->now_s + seconds; simulation->now_s < end_s;) {
        dispatch(simulation);
        double at_s = fmin(end_s, scheduler_wake_at(&simulation->scheduler));
        Stream *stream = NULL;
        Slot *slot = next_event(simulation, &stream, &at_s);
        simulation->now_s = fmax(simulation->now_s, at_s);
        if (slot && slot->stage == SLOT_AT_DEVICE)
            complete(simulation, stream, slot, seconds);
        else if (slot)
            submit(simulation, stream, slot);
    }
}
