#include "actuators/throttler.h"

#include <math.h>

/* Of the limit, for each direction on top of its share, so that an idle one can start again. */
#define OPENING 0.02
#define MOST_FACTOR 1.25 /* also the most that a workload can overshoot, until it is corrected */
#define LEAST_HELD_SHARE 0.6 /* below this it is the workload that asks for less */

static const Throttler *const throttlers[BACKEND_COUNT] = {
    [BACKEND_CGROUP] = &cgroup_throttler,
    [BACKEND_QEMU] = &qemu_throttler,
    [BACKEND_LIBVIRT] = &libvirt_throttler,
    [BACKEND_GATE] = &gate_throttler,
};

const Throttler *throttler_for(const Throttled *what)
{
    return what->hook->argv.count ? &hook_throttler : throttlers[what->address->backend];
}

bool limits_equal(const Limits *a, const Limits *b)
{
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        if (a->iops[kind] != b->iops[kind])
            return false;
    return true;
}

double limits_total(const Limits *limits)
{
    const double *iops = limits->iops;
    return iops[LIMIT_READS] > 0 && iops[LIMIT_WRITES] > 0 ? iops[LIMIT_READS] + iops[LIMIT_WRITES]
                                                           : iops[LIMIT_TOTAL];
}

bool limits_bind(const Limits *limits, double read_iops, double write_iops)
{
    const double rates[LIMIT_KINDS] = {read_iops + write_iops, read_iops, write_iops};
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        if (limits->iops[kind] > 0 && rates[kind] >= BINDING_SHARE * limits->iops[kind])
            return true;
    return false;
}

static double tighter(const Throttler *throttler, double own, double wanted)
{
    double whole = fmin(fmax(floor(wanted + 1e-9), throttler->least), 1e9);
    return own > 0 ? fmin(own, whole) : whole;
}

Limits limits_for(const Throttler *throttler, const Limits *own, double iops, double read_share)
{
    const double *before = own->iops;
    /* QEMU refuses a total beside a limit on reads or on writes. */
    if (throttler->has_total && before[LIMIT_READS] == 0 && before[LIMIT_WRITES] == 0)
        return (Limits){{tighter(throttler, before[LIMIT_TOTAL], iops), 0, 0}};
    double reads = (1 - OPENING) * read_share + OPENING, writes = 1 + OPENING - reads;
    return (Limits){{0, tighter(throttler, before[LIMIT_READS], round(iops * reads)),
                     tighter(throttler, before[LIMIT_WRITES], round(iops * writes))}};
}

/* Half of each error is corrected, since one interval's count is noisy. */
double split_factor_after(double factor, double achieved_share)
{
    return achieved_share >= LEAST_HELD_SHARE
               ? fmin(fmax(factor / sqrt(achieved_share), 1 - OPENING), MOST_FACTOR)
               : factor;
}
