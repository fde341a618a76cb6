/* A few threads, each with a database connection, that run calls beside the event loop. */
#pragma once

#include <event2/event.h>
#include <event2/http.h>
#include <sys/queue.h>

#include "server/api/call.h"

typedef struct Job {
    struct evhttp_request *request; /* only the loop's thread may touch it */
    struct Visitor *visitor;        /* likewise */
    char *credential;               /* the digest of its token or cookie; or NULL */
    const Route *route;
    json_t *(*run)(const Route *route, Call *call, Error *error); /* checks who calls, first */
    void (*finish)(struct Job *job); /* on the loop's thread; the job is then its own */
    void *owner;                     /* for that */
    Call call;
    char *reply; /* once it has run; `call.status` is set by then too */
    void *parking;
    struct event *timer; /* while it is parked */
    unsigned news_seen;  /* the parking's count, when it came */
    STAILQ_ENTRY(Job) link;
} Job;

STAILQ_HEAD(Jobs, Job);

void job_free(Job *job);

enum { LANE_THREADS = 2, MOST_WAITING = 1024 };
#define LANE_IS_FULL "the server is too busy: its limit of 1,024 requests are waiting; try again"

typedef struct {
    const char *conninfo;
    struct event *wakeup;
    pthread_t threads[LANE_THREADS];
    pthread_mutex_t mutex;
    pthread_cond_t arrival;
    struct Jobs waiting, done;
    size_t waiting_count;
    atomic_bool stopping;
} Lane;

void lane_start(Lane *lane, struct event_base *loop, const char *conninfo);
/* False if too many are waiting. */
bool lane_submit(Lane *lane, Job *job);
/* For one that was let in before, however many are waiting. */
void lane_resubmit(Lane *lane, Job *job);
/* Cancels what it can, and finishes every job. */
void lane_stop(Lane *lane);

/* {"error", "hint"} as text, to be freed. */
char *error_reply(const Error *error);
