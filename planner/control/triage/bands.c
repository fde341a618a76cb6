#include "planner/control/triage/bands.h"

#include <math.h>

Stake stake_of(const Workload *workload)
{
    Stake stake = {.weight = fmax(workload->priority, 1e-3),
                   .floor_iops = workload_floor(workload)};
    for (size_t i = 0; i < workload->bands.count; i++)
        stake.iops[i] = workload->bands.iops[i];
    return stake;
}

Bands bands_of_pool(const Site *site, size_t pool)
{
    Bands bands = {0};
    for (size_t w = 0; w < site->workload_count; w++) {
        if (site->workloads[w].pool != pool)
            continue;
        Stake stake = stake_of(&site->workloads[w]);
        for (size_t i = 0; i < MOST_BANDS; i++)
            bands.totals[i] += stake.iops[i];
        bands.weight += stake.weight;
        bands.least_iops += stake.floor_iops;
    }
    return bands;
}

double bands_allot(const Bands *bands, const Stake *stake, double point)
{
    double iops = 0;
    for (size_t i = 0; i < MOST_BANDS; i++) {
        double part = fmin(point, bands->totals[i]);
        iops += part > 0 ? part * stake->iops[i] / bands->totals[i] : 0;
        point -= part;
    }
    return fmax(iops + point * stake->weight / bands->weight, stake->floor_iops);
}

double bands_point_for(const Bands *bands, const Stake *stake, double iops)
{
    double point = 0;
    if (iops <= stake->floor_iops)
        return 0;
    for (size_t i = 0; i < MOST_BANDS; i++) {
        if (iops <= stake->iops[i])
            return point + bands->totals[i] * iops / stake->iops[i];
        iops -= stake->iops[i];
        point += bands->totals[i];
    }
    return point + iops * bands->weight / stake->weight;
}
