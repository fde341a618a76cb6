/*
 * How much of a device's time each request took, seen from outside it.
 *
 * Zygaria charges the time since the previous completion. That is right for a device that serves
 * one request at a time, but on any other it charges a long request and a short one alike. Here a
 * device has a number of channels. The oldest requests are taken to be in service, one on each, and
 * a request is charged its time in service over the number of channels. So a full device is charged
 * one second each second, and with one channel this is the paper's rule.
 */
#pragma once

#include <stddef.h>

#include "actuators/gate/request.h"

typedef struct {
    size_t channels, serving_count;
    RequestList serving, waiting;
} Service;

void service_init(Service *service);
void service_set_channels(Service *service, size_t channels, double now_s);
void service_begin(Service *service, Request *request, double now_s);
/* Gives the device time that it took. */
double service_end(Service *service, Request *request, double now_s);
