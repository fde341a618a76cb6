/* A thread for the readings that can take long: Prometheus, and the space under a folder. */
#pragma once

#include "agent/courier.h"
#include "agent/host.h"

typedef struct {
    Host *host; /* it touches only each workload's `space_bytes` */
    Courier *courier;
    const atomic_bool *stop;
    pthread_t thread;
    Bell bell;
} Survey;

void survey_start(Survey *survey, Host *host, Courier *courier, const atomic_bool *stop);
/* Once `stop` is set. */
void survey_stop(Survey *survey);

/* The end of the latest step that Prometheus has surely scraped all of. */
Time prometheus_settled(const PrometheusSource *source);
