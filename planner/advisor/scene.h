/*
 * One group of pools at one moment: who runs where, at what rate, and what that loses. This is the
 * only place that turns rates into latency and money.
 */
#pragma once

#include "planner/advisor/problem.h"

enum { MOST_STOPS = 1 + 2 * LONGEST_PATH };

/* A tenant that is running. */
typedef struct {
    const Tenant *tenant;
    size_t pool;
    size_t stop_count;
    size_t stops[MOST_STOPS]; /* the stations that it crosses; its pool's is the first */
    double cost_s[MOST_STOPS];
    double demand, rate; /* the rate is the demand, or less under a throttle */
    /* From scene_loss. */
    size_t tier;
    double latency_s, loss;
    double served; /* the rate, or less where a station is saturated */
    /* ration.c's own. */
    double elsewhere_s, bound, best_rate;
} Member;

/* A piece of a member's utility, as a bid for a station's time. */
typedef struct {
    Member *member;
    size_t tier;
    double to_iops, cost_s;
    double density; /* money an hour for the whole of the station's time */
} Bid;

/* A pool or component. */
typedef struct {
    size_t index; /* of its hardware */
    const Hardware *hardware;
    bool is_pool;
    double copy_busy;
    double busy, latency_s; /* from scene_loss */
    /* ration.c's own. */
    double open_busy, cap, best_cap;
    Bid *bids, *users; /* the best first; and one for each member that crosses it */
    size_t bid_count, user_count;
} Station;

typedef struct {
    const Problem *problem;
    Member *members;
    Station *stations;
    size_t member_count, station_count;
    bool has_components, has_copies;
    bool is_ranked; /* the stations have their bids */
    uint64_t key;   /* the same for scenes with the same members on the same hardware */
} Scene;

/* Empty, with room for every tenant and component and for `pool_count` pools. */
Scene scene_make(const Problem *problem, size_t pool_count);
void scene_clear(Scene *scene);
void scene_free(Scene *scene);

size_t scene_add_pool(Scene *scene, size_t hardware); /* gives its station */
void scene_add_member(Scene *scene, size_t station, size_t pool, size_t tenant);
void scene_add_copy(Scene *scene, size_t station, double bytes_per_second, bool is_source);

/* Sets each member's demand and rate. */
void scene_load(Scene *scene, size_t slot, size_t line);
/* Money an hour lost at the members' rates. */
double scene_loss(Scene *scene);

/* A hair of tolerance, so that a pool filled exactly to a goal meets it. */
static inline double station_latency(const Station *station, double busy)
{
    return curve_latency(&station->hardware->curve, busy - 1e-7);
}

static inline double member_floor(const Member *member)
{
    double floor = member->tenant->least_limit * member->tenant->throttle_achieved;
    return member->demand < floor ? member->demand : floor;
}
