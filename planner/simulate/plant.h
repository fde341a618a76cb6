/*
 * The simulated storage: a closed queueing network, settled once for each tick. Each pool and
 * component is a queue with a latency curve. A workload asks for a rate, but has only so many
 * requests outstanding, so a slow pool slows it as it would a real program.
 */
#pragma once

#include "planner/control/zone.h"

enum { MOST_PORTS = 4 };

typedef struct {
    Curve curve;
    double slowness;  /* multiplies every time that it takes */
    double copy_busy; /* before that */
    Indices users;    /* the streams that cross it */
    double latency_s; /* once settled */
} Queue;

/* A workload. */
typedef struct {
    size_t route[LONGEST_ROUTE], route_length;
    double costs[LONGEST_ROUTE]; /* each queue's time for one request, before its slowness */
    double demand, limit_iops;
    /* At each port: the most requests that it has outstanding, and our bound on those, or 0. */
    double depths[MOST_PORTS], bounds[MOST_PORTS];
    size_t port_count;
    /* Once settled. */
    double iops, latency_s;
    double outstanding[MOST_PORTS]; /* those that wait in our limits too */
    bool is_held;
} Stream;

typedef struct {
    Queue *queues;
    Stream *streams;
    size_t queue_count, stream_count;
} Plant;

/* Call it whenever a route has changed. */
void plant_connect(Plant *plant);
void plant_settle(Plant *plant);
void plant_free(Plant *plant);
