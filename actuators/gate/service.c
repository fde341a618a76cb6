#include "actuators/gate/service.h"

#include <math.h>

void service_init(Service *service)
{
    *service = (Service){.channels = 1};
    TAILQ_INIT(&service->serving);
    TAILQ_INIT(&service->waiting);
}

static void fill_channels(Service *service, double now_s)
{
    for (Request *request;
         service->serving_count < service->channels && (request = TAILQ_FIRST(&service->waiting));
         service->serving_count++) {
        TAILQ_REMOVE(&service->waiting, request, link);
        TAILQ_INSERT_TAIL(&service->serving, request, link);
        request->in_service = true;
        request->started_s = now_s;
    }
}

void service_set_channels(Service *service, size_t channels, double now_s)
{
    service->channels = channels;
    fill_channels(service, now_s);
}

void service_begin(Service *service, Request *request, double now_s)
{
    request->in_service = false;
    TAILQ_INSERT_TAIL(&service->waiting, request, link);
    fill_channels(service, now_s);
}

/* The device took it out of order, so it had the channel that a later starter was thought to have.
 */
static double end_overtaker(Service *service, Request *request, double now_s)
{
    Request *passed = TAILQ_LAST(&service->serving, RequestList);
    double seconds = now_s - fmax(passed->started_s, request->dispatched_s);
    passed->started_s += seconds;
    TAILQ_REMOVE(&service->waiting, request, link);
    return seconds;
}

double service_end(Service *service, Request *request, double now_s)
{
    if (!request->in_service)
        return end_overtaker(service, request, now_s) / (double)service->channels;
    TAILQ_REMOVE(&service->serving, request, link);
    service->serving_count--;
    fill_channels(service, now_s);
    return (now_s - request->started_s) / (double)service->channels;
}
