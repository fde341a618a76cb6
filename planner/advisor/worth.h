/* The utility evaluator's unit: what an hour of one workload is worth, by latency and rate. */
#pragma once

#include <math.h>

#include "common/site.h"

/* A stretch of a utility function, from the end of the one before. Slopes never rise. */
typedef struct {
    double to_iops, slope;
} Piece;

/* What is earned while latency is within `latency_s`, and past the tier before. */
typedef struct {
    double latency_s;
    Worth worth;   /* linear, log, table or flat; a table's points are the tier's own */
    Piece *pieces; /* its concave outline, which is what throttles are chosen by */
    size_t piece_count;
} Tier;

/* The first is "met". The last is "missed", and has no latency bound. */
typedef struct {
    Tier items[MOST_SERVICE_LEVELS + 2];
    size_t count;
} Tiers;

typedef struct {
    double margin; /* the share of each latency that is kept back */
    double request_bytes;
    double promised_iops, mean_iops, likely_peak_iops, peak_iops;
    double
        tail_ratio; /* the latency that goals are about, over the one that tiers are asked with */
} WorthContext;

bool site_has_real_money(const Site *site); /* every workload has a `utility` */

Tiers tiers_build(const Workload *workload, const WorthContext *context);
void tiers_free(Tiers *tiers);

/* Money an hour for `served` IOPS out of `demand`. */
double worth_at(const Worth *worth, double served, double demand);

/* The least that any request which goes unserved loses. */
double worth_least_slope(const Worth *worth, double demand);
/* The latency past which nothing is earned. */
double tiers_last_earning_s(const Tiers *tiers, double iops);

static inline size_t tier_at(const Tiers *tiers, double latency_s)
{
    size_t tier = 0;
    while (latency_s > tiers->items[tier].latency_s)
        tier++;
    return tier;
}

/* Money an hour short of all demand served within the goal. An idle workload loses nothing. */
static inline double tier_loss(const Tiers *tiers, size_t tier, double served, double demand)
{
    if (demand <= 0 || (tier == 0 && served >= demand))
        return 0;
    const Worth *met = &tiers->items[0].worth, *earned = &tiers->items[tier].worth;
    double loss = met->kind == WORTH_LINEAR && earned->kind == WORTH_LINEAR
                      ? met->factor * demand - earned->factor * served
                      : worth_at(met, demand, demand) - worth_at(earned, served, demand);
    return loss > 0 ? loss : 0;
}
