/* Calls that wait for news. They rest on the event loop, and hold no thread or connection. */
#pragma once

#include "server/api/lane.h"

typedef struct {
    Lane *lane; /* where they run again */
    struct event_base *loop;
    struct event *wakeup;
    struct Jobs parked;
    atomic_uint news; /* counts the announcements */
} Parking;

void parking_start(Parking *parking, struct event_base *loop, Lane *lane);
/* For a job that has just run and set `call.wait_s`. It runs once more, at news or after that. */
void parking_hold(Parking *parking, Job *job);
/* From any thread. */
void parking_announce(void *argument); /* a Parking */
/* Sends every job back to the lane, which must still be running. */
void parking_empty(Parking *parking);
void parking_stop(Parking *parking);
