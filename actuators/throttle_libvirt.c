/* A disk's live iotune. The persistent one is never touched, so a restart ends our limit. */
#include "actuators/throttler.h"
#include "common/host/libvirt.h"
#include "common/numbers.h"

enum { MOST_PARAMETERS = 32 }; /* the most that the daemon accepts */

static const char *const fields[LIMIT_KINDS] = {"total_iops_sec", "read_iops_sec",
                                                "write_iops_sec"};

static bool get(const Throttled *what, Limits *limits, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(what->address, error);
    virTypedParameter tune[MOST_PARAMETERS];
    int count = MOST_PARAMETERS;
    if (!domain)
        return false;
    if (virt.DomainGetBlockIoTune(domain, what->address->disk, tune, &count,
                                  VIR_DOMAIN_AFFECT_LIVE) != 0)
        return libvirt_fail(what->address, error);
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        limits->iops[kind] = known_or(libvirt_figure(tune, count, fields[kind]), 0);
    virt.TypedParamsClear(tune, count);
    return true;
}

/* Setting one of the three resets the other two, so all three are always sent. */
static bool set(const Throttled *what, const Limits *limits, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(what->address, error);
    virTypedParameter tune[LIMIT_KINDS];
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        tune[kind] = libvirt_parameter(fields[kind], limits->iops[kind]);
    return domain && (virt.DomainSetBlockIoTune(domain, what->address->disk, tune, LIMIT_KINDS,
                                                VIR_DOMAIN_AFFECT_LIVE) == 0 ||
                      libvirt_fail(what->address, error));
}

const Throttler libvirt_throttler = {get, set, .has_total = true, .least = 1};
