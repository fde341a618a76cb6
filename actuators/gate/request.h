/* One request, as the scheduler sees it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

typedef enum {
    REQUEST_READ,
    REQUEST_WRITE,
    REQUEST_ERASE, /* a trim or a zero: it counts against IOPS, and moves no bytes */
    REQUEST_OTHER, /* a flush, or a question about extents: it takes only device time */
} RequestKind;

typedef enum { COST_RANDOM, COST_SEQUENTIAL, COST_OTHER, COST_CLASSES } CostClass;

typedef struct Flow Flow;
typedef struct Request Request;
typedef TAILQ_HEAD(RequestList, Request) RequestList;

/* Starts with the first three set. */
struct Request {
    RequestKind kind;
    uint64_t offset, bytes;
    /* What became of it. */
    CostClass cost;
    double arrived_s, dispatched_s;
    double held_s;   /* of its wait, how long its own flow's limits were the cause */
    double device_s; /* the device time that it is charged: an estimate until it completes */
    /* The scheduler's own. */
    Flow *flow;
    bool on_reserve, follows_other, in_service;
    double started_s;
    TAILQ_ENTRY(Request) link;
};
