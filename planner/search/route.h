/* The pools that one unit goes through. */
#pragma once

#include <stdbool.h>

enum { MOST_HOPS = 8 };

/* It is copied from one boundary to another, and runs on `pool` from the second. */
typedef struct {
    int start, end, pool;
} Hop;

typedef struct {
    int count;
    Hop hops[MOST_HOPS]; /* in order, and none overlap */
} Route;

/* Where it is before that hop; after the last, for `count`. */
static inline int route_pool_before(const Route *route, int hop, int home)
{
    return hop ? route->hops[hop - 1].pool : home;
}

/* How many of its hops have ended by that cell. */
static inline int route_hops_by(const Route *route, int cell)
{
    int done = 0;
    while (done < route->count && route->hops[done].end <= cell)
        done++;
    return done;
}

static inline void route_remove(Route *route, int hop)
{
    for (route->count--; hop < route->count; hop++)
        route->hops[hop] = route->hops[hop + 1];
}

static inline bool route_insert(Route *route, int place, Hop hop)
{
    if (route->count == MOST_HOPS)
        return false;
    for (int i = route->count++; i > place; i--)
        route->hops[i] = route->hops[i - 1];
    route->hops[place] = hop;
    return true;
}

/* Takes out each hop to where it already is. */
static inline void route_tidy(Route *route, int home)
{
    for (int hop = 0; hop < route->count;)
        if (route->hops[hop].pool == route_pool_before(route, hop, home))
            route_remove(route, hop);
        else
            hop++;
}
