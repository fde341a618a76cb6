/* Chameleon's knowledge base: the component, workload and action models, refined as it runs. */
#pragma once

#include "planner/control/chameleon/refit.h"

/* How a workload stood when the engine last solved, and where that solution puts it. */
typedef struct {
    Region region;
    double iops;
    IoMix io;
    double from_iops, to_iops; /* limits; both are 0 if it is to be left as it is */
} Course;

/* Chameleon's memory of a client. Starts as {0}. */
typedef struct {
    /* The workload model. */
    double costs[LONGEST_ROUTE]; /* the load of one request, in each resource's stored terms */
    double log_thrift;           /* how much less of the pool's time a gate finds that it takes */
    double cost_drift;           /* how much its cost changes from one interval to the next */
    /* The action model: the rate that comes of a limit of 1. */
    double achieved, achieved_error;
    /* Its goal's latency over the mean latency along its route, and how that goal's wobbles. */
    double log_ratio, jitter, last_latency_s;
    bool has_ratio;
    Course course;
} Known;

static inline Known *known_of(const Client *client)
{
    return client->memory;
}

static inline Refit *refit_of(const Zone *zone, size_t resource)
{
    return zone->resources[resource].memory;
}

static inline bool resource_delays(const Resource *resource)
{
    return resource->is_pool || resource->basis != BASIS_PRIOR;
}

void knowledge_update(Zone *zone);
/* From 0 to 1: the product of the three models', for a decision about the zone's ward. */
double knowledge_confidence(const Zone *zone);

/* The rate to expect of it in the next interval, if its limit stays. */
double expected_iops(const Client *client);
/* The mean latency along its route that keeps it safely within its goal. */
double latency_budget(const Zone *zone, const Client *client);
/* The load on a resource that no client of the zone causes, in the interval to come. */
double outside_load(const Zone *zone, size_t resource);
/* The mean latency along its route under these loads, one for each resource. */
double route_latency(const Zone *zone, const Client *client, const double *loads);
/* Each resource's load at these rates, one for each client. To be freed. */
double *loads_at(const Zone *zone, const double *rates);
