#include "server/api/parking.h"

#include "common/memory.h"

static void resume(Parking *parking, Job *job)
{
    if (job->timer) {
        STAILQ_REMOVE(&parking->parked, job, Job, link);
        event_free(TAKE(job->timer));
    }
    free(TAKE(job->reply));
    job->call.status = 0;
    job->call.wait_s = 0;
    job->call.has_waited = true;
    lane_resubmit(parking->lane, job);
}

static void on_timeout(evutil_socket_t unused, short what, void *argument)
{
    (void)unused, (void)what;
    Job *job = argument;
    resume(job->parking, job);
}

void parking_empty(Parking *parking)
{
    while (!STAILQ_EMPTY(&parking->parked))
        resume(parking, STAILQ_FIRST(&parking->parked));
}

static void on_news(evutil_socket_t unused, short what, void *parking)
{
    (void)unused, (void)what;
    parking_empty(parking);
}

void parking_start(Parking *parking, struct event_base *loop, Lane *lane)
{
    *parking =
        (Parking){.lane = lane, .loop = loop, .wakeup = event_new(loop, -1, 0, on_news, parking)};
    STAILQ_INIT(&parking->parked);
}

void parking_hold(Parking *parking, Job *job)
{
    /* News that came while it ran may be what it is waiting for. */
    if (job->news_seen != atomic_load(&parking->news)) {
        resume(parking, job);
        return;
    }
    long wait_ms = (long)(job->call.wait_s * 1000);

    job->timer = evtimer_new(parking->loop, on_timeout, job);
    event_add(job->timer, &(struct timeval){wait_ms / 1000, wait_ms % 1000 * 1000});
    STAILQ_INSERT_TAIL(&parking->parked, job, link);
}

void parking_announce(void *argument)
{
    Parking *parking = argument;
    atomic_fetch_add(&parking->news, 1);
    event_active(parking->wakeup, 0, 0);
}

void parking_stop(Parking *parking)
{
    event_free(parking->wakeup);
}
