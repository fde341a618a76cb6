/* fio's own log of every request, summed up by the second. Times are Unix seconds. */
#pragma once

#include "common/timestamp.h"

typedef struct {
    double requests, latency_s;
} Second;

/* Starts as {0}. */
typedef struct {
    Time first;
    Second *seconds;
    size_t count;
} RequestLog;

typedef struct {
    Time start, end;
} Stretch;

/* Adds that of a load that has been stopped. */
void request_log_add(RequestLog *log, const char *name);
void request_log_free(RequestLog *log);

double log_iops(const RequestLog *log, Stretch stretch);
double log_latency_s(const RequestLog *log, Stretch stretch); /* NaN if it has no request */
/* The share of its seconds whose mean latency is within the goal. */
double log_met_share(const RequestLog *log, Stretch stretch, double goal_s);
/* The seconds from its start until the goal is met three times in a row. */
Time log_seconds_until_met(const RequestLog *log, Stretch stretch, double goal_s);

/* Waits for the next whole second, and gives it. */
Time next_second(void);
/* Lets things settle, and then waits through the stretch that it gives. */
Stretch stretch_after(Time settle_s, Time seconds);
