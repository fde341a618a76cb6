#include "planner/simulate/plant.h"

#include "common/memory.h"

#define FULLEST_COPIES 0.95 /* a copy waits for its requests too */
#define SETTLED 1e-5
enum { BISECTIONS = 36, MOST_SWEEPS = 50 };

void plant_connect(Plant *plant)
{
    for (size_t i = 0; i < plant->queue_count; i++) {
        free(plant->queues[i].users.items);
        plant->queues[i].users = (Indices){0};
    }
    for (size_t i = 0; i < plant->stream_count; i++) {
        for (size_t stop = 0; stop < plant->streams[i].route_length; stop++) {
            Indices *users = &plant->queues[plant->streams[i].route[stop]].users;
            PUSH(users->items, users->count, i);
        }
    }
}

static double concurrency_of(const Stream *stream, bool is_bounded)
{
    double sum = 0;
    for (size_t port = 0; port < stream->port_count; port++)
        sum += is_bounded && stream->bounds[port] > 0
                   ? fmin(stream->depths[port], stream->bounds[port])
                   : stream->depths[port];
    return sum;
}

static double latency_along(const Plant *plant, const Stream *stream)
{
    double latency_s = 0;
    for (size_t stop = 0; stop < stream->route_length; stop++)
        latency_s += plant->queues[stream->route[stop]].latency_s;
    return latency_s;
}

static double rate_of(const Plant *plant, const Stream *stream)
{
    double open = stream->demand < stream->limit_iops ? stream->demand : stream->limit_iops;
    double closed = concurrency_of(stream, true) / latency_along(plant, stream);
    return open < closed ? open : closed;
}

/* How busy its users would make the queue, if it were `busy` now. That falls as `busy` rises. */
static double load_at(Plant *plant, size_t index, double busy)
{
    Queue *queue = &plant->queues[index];
    double load = 0;
    queue->latency_s = queue->slowness * curve_latency(&queue->curve, busy);
    for (size_t i = 0; i < queue->users.count; i++) {
        const Stream *stream = &plant->streams[queue->users.items[i]];
        size_t stop = 0;
        while (stream->route[stop] != index)
            stop++;
        load += rate_of(plant, stream) * stream->costs[stop];
    }
    return fmin(queue->slowness * queue->copy_busy, FULLEST_COPIES) + queue->slowness * load;
}

static void settle_queue(Plant *plant, size_t index)
{
    double low = 0, high = load_at(plant, index, 0);
    if (high < 1 && load_at(plant, index, high) == high)
        return;
    high = fmin(high, 1);
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(load_at(plant, index, middle) > middle ? &low : &high) = middle;
    }
    load_at(plant, index, (low + high) / 2);
}

static void finish_stream(const Plant *plant, Stream *stream)
{
    double depth = concurrency_of(stream, false);
    stream->latency_s = latency_along(plant, stream);
    stream->iops = rate_of(plant, stream);
    bool waits = stream->iops < stream->demand;
    stream->is_held =
        waits && (stream->iops == stream->limit_iops || concurrency_of(stream, true) < depth);
    for (size_t port = 0; port < stream->port_count; port++)
        stream->outstanding[port] =
            stream->depths[port] * (waits ? 1 : stream->iops * stream->latency_s / depth);
}

void plant_settle(Plant *plant)
{
    bool has_routes = false;
    for (size_t i = 0; i < plant->stream_count; i++)
        has_routes |= plant->streams[i].route_length > 1;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        bool moved = false;
        for (size_t i = 0; i < plant->queue_count; i++) {
            double before_s = plant->queues[i].latency_s;
            settle_queue(plant, i);
            moved |= fabs(plant->queues[i].latency_s - before_s) > SETTLED * before_s;
        }
        if (!has_routes || !moved)
            break;
    }
    for (size_t i = 0; i < plant->stream_count; i++)
        finish_stream(plant, &plant->streams[i]);
}

void plant_free(Plant *plant)
{
    for (size_t i = 0; i < plant->queue_count; i++)
        free(plant->queues[i].users.items);
    free(plant->queues);
    free(plant->streams);
    *plant = (Plant){0};
}
