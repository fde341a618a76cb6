#include "collectors/counters.h"

#include <math.h>

#define WRAP 4294967296.0
#define HELD_SHARE                                                                                 \
    0.1 /* of an interval: a workload that its limits held for less got its demand                 \
         */

double to_thousandths(double figure)
{
    return round(figure * 1000) / 1000;
}

static double wait_between(double before, double after, bool wraps)
{
    return after >= before ? after - before : wraps && before < WRAP ? after + WRAP - before : NAN;
}

static void add_detail(const Counters *before, const Counters *after, Sample *sample)
{
    double seconds = after->at_s - before->at_s, requests = after->timed - before->timed;
    sample->device_time = to_thousandths((after->device_s - before->device_s) / seconds);
    sample->throttled = (after->held_s - before->held_s) / seconds >= HELD_SHARE;
    if (requests <= 0)
        return;
    sample->sequential = to_thousandths((after->sequential - before->sequential) / requests);
    sample->queue_wait_ms =
        to_thousandths(1000 * (after->queue_wait_s - before->queue_wait_s) / requests);
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        sample->percentiles_ms[i] = to_thousandths(after->percentiles_ms[i]);
}

bool counters_between(const Counters *before, const Counters *after, Sample *sample)
{
    double seconds = after->at_s - before->at_s, timed = after->timed - before->timed;
    if (after->epoch != before->epoch || seconds <= 0 || after->reads < before->reads ||
        after->writes < before->writes || after->read_bytes < before->read_bytes ||
        after->write_bytes < before->write_bytes)
        return false;
    sample->read_iops = to_thousandths((after->reads - before->reads) / seconds);
    sample->write_iops = to_thousandths((after->writes - before->writes) / seconds);
    sample->iops = to_thousandths(sample->read_iops + sample->write_iops);
    sample->read_bytes_per_second = round((after->read_bytes - before->read_bytes) / seconds);
    sample->write_bytes_per_second = round((after->write_bytes - before->write_bytes) / seconds);
    double wait_ms = wait_between(before->read_wait_ms, after->read_wait_ms, after->waits_wrap) +
                     wait_between(before->write_wait_ms, after->write_wait_ms, after->waits_wrap);
    /* With no requests, or no time counted for them, there is no latency: not one of 0. */
    if (sample->iops > 0 && timed > 0 && wait_ms / timed >= 0.001) {
        sample->latency_ms = to_thousandths(wait_ms / timed);
        sample->latency_has_throttle = after->wait_has_throttle;
        sample->latency_is_device = after->wait_is_device;
    }
    if (after->has_detail)
        add_detail(before, after, sample);
    /* What a leaping counter gives is unknown: the server would refuse the whole batch for it. */
    sample_forget_absurd(sample);
    return true;
}
