#include "agent/gauges.h"

#include <math.h>

#include "common/memory.h"

#define EACH_WATCHED(watched, host)                                                                \
    for (Watched * (watched) = (host)->workloads;                                                  \
         (watched) < (host)->workloads + (host)->settings->workload_count; (watched)++)

void gauges_follow(Host *host, const json_t *intervals)
{
    EACH_WATCHED (watched, host) {
        double seconds = json_get_figure(intervals, watched->settings->name);
        Time every = seconds >= 1 && seconds <= MINUTE ? (Time)seconds : 0;
        Gauge *gauge = &watched->gauge;
        if (every != gauge->every) {
            gauge->every = every;
            gauge->until = gauge->meter.last_tick = 0;
            gauge->reading = (Reading){0};
        }
    }
}

static Sample read_own_meter(Watched *watched, const Tick *tick)
{
    Gauge *gauge = &watched->gauge;
    Sample sample = meter_read(&gauge->meter, NULL, tick);
    sample.throttled = limits_held_back(watched, &sample) ||
                       (gauge->limit_changed && gauge->reading.throttled > 0) ||
                       (watched->held.is_held && sample.iops >= BINDING_SHARE * watched->held_iops);
    return sample;
}

static void read_gauge(Watched *watched, const Tick *tick, bool shares_sample)
{
    Gauge *gauge = &watched->gauge;
    const Probe *probe = shares_sample ? &watched->meter.probe : &gauge->meter.probe;
    Sample sample = shares_sample ? watched->latest : read_own_meter(watched, tick);
    gauge->reading = reading_of_sample(&sample, (double)gauge->every,
                                       watched->held.is_held || gauge->limit_changed);
    gauge->reading.outstanding = probe->reading ? probe->demand : NAN;
    gauge->until = tick->time;
    gauge->limit_changed = false;
}

bool gauges_read(Host *host, Time now)
{
    Tick tick = {0};
    bool any = false, has_disks = false;
    EACH_WATCHED (watched, host) {
        tick.interval = watched->gauge.every;
        tick.time = tick.interval ? time_floor(now, tick.interval) : watched->gauge.until;
        if (tick.time == watched->gauge.until)
            continue;
        bool shares_sample = tick.interval == host->settings->interval;
        if (!shares_sample && !has_disks)
            tick.disks = diskstats_read();
        has_disks |= !shares_sample;
        read_gauge(watched, &tick, shares_sample);
        any = true;
    }
    diskstats_free(&tick.disks);
    return any;
}

Time gauges_next(const Host *host)
{
    Time next = END_OF_TIME;
    EACH_WATCHED (watched, host)
        if (watched->gauge.every)
            next = time_min(next, watched->gauge.until + watched->gauge.every);
    return next;
}
