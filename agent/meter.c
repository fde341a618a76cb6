#include "agent/meter.h"

#include <math.h>

#include "common/log.h"
#include "common/memory.h"

void problem_set(char **problem, const char *name, const char *text)
{
    if (text_equal(*problem, text))
        return;
    if (text)
        log_line("%s: %s", name, text);
    else
        log_line("%s: no longer so: %s", name, *problem);
    free(*problem);
    *problem = copy_text(text);
}

Sample meter_read(Meter *meter, const char *name, const Tick *tick)
{
    Sample sample = sample_unknown();
    sample.time = tick->time - tick->interval;
    if (!meter->probe.address->backend)
        return sample;
    Counters now;
    Error error;
    bool read = probe_read(&meter->probe, &tick->disks, &now, &error);
    if (name)
        problem_set(&meter->problem, name, read ? NULL : error.message);
    /* The first reading, and one that follows a stall or a step of the clock, only begin anew. */
    double seconds = (double)tick->interval;
    if (read && meter->last_tick == sample.time &&
        fabs(now.at_s - meter->last.at_s - seconds) <= seconds / 2)
        counters_between(&meter->last, &now, &sample);
    meter->last = now;
    meter->last_tick = read ? tick->time : 0;
    return sample;
}

void meter_close(Meter *meter)
{
    probe_close(&meter->probe);
    free(meter->problem);
}
