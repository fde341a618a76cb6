/* Purchases and moves, while they are being planned. Throttles follow from them: see throttle.h. */
#pragma once

#include "planner/advisor/problem.h"

/* Why an action is there. One that repairs a broken rule stays, whatever it costs. */
typedef enum { FOR_GAIN, FOR_SPACE, FOR_SEPARATION, FOR_COMPANY, FOR_TIER, FOR_RETIREMENT } Purpose;

typedef struct {
    size_t item;
    Time ready; /* it is ordered its lead time before */
    Purpose purpose;
} Purchase;

typedef struct {
    size_t tenant, from, to;
    Span copy;
    double bytes_per_second;
    Purpose purpose;
} Move;

/* A pool's number is its place in the site, and purchases are numbered on from there. */
typedef struct {
    const Problem *problem;
    Purchase *purchases;
    Move *moves; /* each tenant's are in order of time */
    size_t purchase_count, move_count;
} Schedule;

Schedule schedule_copy(const Schedule *schedule);
/* Frees `schedule` and puts `better` in its place, which leaves `better` empty. */
void schedule_adopt(Schedule *schedule, Schedule *better);
void schedule_free(Schedule *schedule);

void schedule_add_move(Schedule *schedule, Move move);
/* The tenant's next move then starts from where it stayed, or goes too if it only came back. */
void schedule_drop_move(Schedule *schedule, size_t index);
/* Also drops every move that starts once the purchase is ready, since any may depend on it. */
void schedule_drop_purchase(Schedule *schedule, size_t index);

void schedule_sort_moves(Schedule *schedule); /* by start */
/* Drops each purchase that nothing moves to, and has the rest ready no sooner than they are used.
 */
void schedule_drop_unused(Schedule *schedule);

size_t schedule_pool_count(const Schedule *schedule);
size_t pool_hardware_index(const Schedule *schedule, size_t pool);
const Hardware *pool_hardware(const Schedule *schedule, size_t pool);
Time pool_ready(const Schedule *schedule, size_t pool);
/* Pools that share a component have one group, and are costed together. */
size_t pool_group(const Schedule *schedule, size_t pool);
size_t schedule_group_count(const Schedule *schedule);

/* A tenant holds space on a pool from `arrives`, and runs there from `runs`, until `leaves`. */
typedef struct {
    size_t tenant;
    Time arrives, runs, leaves; /* END_OF_TIME if it never does */
} Stay;

typedef struct {
    Stay *items;
    size_t count;
} Stays;

Stays pool_stays(const Schedule *schedule, size_t pool);
void stays_free(Stays *stays);
/* Where the tenant ends up, and from when. */
size_t tenant_home(const Schedule *schedule, size_t tenant, Time *settled);

Time item_lead_time(const CatalogItem *item);
/* The soonest that it can be used. */
Time item_ready_time(const Problem *problem, size_t item);
/* What it counts against the window at the least, which is when it comes at the end. */
double item_least_spend(const Problem *problem, size_t item);
/* What counts against the window: the price, or its share of it, and upkeep. */
double purchase_spend(const Problem *problem, const Purchase *purchase);
/* No part of the spend: it only makes a later order the better of two that cost the same. */
double purchase_interest(const Problem *problem, const Purchase *purchase);
double schedule_spend(const Schedule *schedule);
double schedule_budget_left(const Schedule *schedule);
