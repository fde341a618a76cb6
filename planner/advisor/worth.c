#include "planner/advisor/worth.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

/* By default, a request past the promised rate is worth this share of one within it. */
#define UNPROMISED_WORTH 0.1
/* A logarithm is outlined at rates this factor apart, which is within 0.02 of it throughout. */
#define LOG_SPACING 1.5

static double table_at(const Worth *table, double iops)
{
    const WorthPoint *points = table->points;
    for (size_t i = 1; i < table->point_count; i++) {
        if (iops > points[i].iops)
            continue;
        double share = (iops - points[i - 1].iops) / (points[i].iops - points[i - 1].iops);
        return points[i - 1].money + share * (points[i].money - points[i - 1].money);
    }
    return points[table->point_count - 1].money;
}

double worth_at(const Worth *worth, double served, double demand)
{
    switch (worth->kind) {
    case WORTH_LOG:
        return worth->factor * log1p(served);
    case WORTH_TABLE:
        return table_at(worth, served);
    case WORTH_FLAT: /* a penalty does not shrink when less is served */
        return worth->factor > 0 && served < demand ? worth->factor * served / demand
                                                    : worth->factor;
    default:
        return worth->factor * served;
    }
}

static Worth in_plain_form(const Worth *worth, const Workload *workload, double request_bytes)
{
    if (worth->kind == WORTH_PER_GIB_SERVED)
        return (Worth){.kind = WORTH_LINEAR, .factor = worth->factor * request_bytes * HOUR / GIB};
    if (worth->kind == WORTH_PER_GIB_STORED)
        return (Worth){.kind = WORTH_FLAT,
                       .factor = worth->factor * workload->size_bytes / GIB * HOUR / (30 * DAY)};
    Worth copy = *worth;
    copy.points = copy_items(worth->points, worth->point_count, sizeof *worth->points);
    return copy;
}

static Worth default_worth(const Workload *workload, const WorthContext *context)
{
    double slope = workload->priority / context->promised_iops;
    /* With no stated promise, growth that is foreseen counts in full; a wild burst does not. */
    double knee =
        known_or(workload->goal_iops, fmax(context->promised_iops, context->likely_peak_iops));
    if (context->peak_iops <= knee)
        return (Worth){.kind = WORTH_LINEAR, .factor = slope};
    double beyond = UNPROMISED_WORTH * slope * (context->peak_iops - knee);
    const WorthPoint points[] = {
        {0, 0}, {knee, slope * knee}, {context->peak_iops, slope * knee + beyond}};
    return (Worth){.kind = WORTH_TABLE,
                   .points = copy_items(points, COUNT_OF(points), sizeof *points),
                   .point_count = COUNT_OF(points)};
}

/* Where the function steepens, the pieces before merge with it, so slopes keep falling. */
static void extend_outline(Tier *tier, double to_iops, double demand)
{
    for (;; tier->piece_count--) {
        const Piece *last = tier->piece_count ? &tier->pieces[tier->piece_count - 1] : NULL;
        double from = last ? last->to_iops : 0;
        double slope =
            (worth_at(&tier->worth, to_iops, demand) - worth_at(&tier->worth, from, demand)) /
            (to_iops - from);
        if (!last || slope < last->slope) {
            tier->pieces = reallocate(tier->pieces, tier->piece_count + 1, sizeof *tier->pieces);
            tier->pieces[tier->piece_count++] = (Piece){to_iops, slope};
            return;
        }
    }
}

static void outline(Tier *tier, const WorthContext *context)
{
    const Worth *worth = &tier->worth;
    double top =
        worth->kind == WORTH_FLAT ? fmax(context->mean_iops, 1e-3) : context->peak_iops + 1;
    for (int step = 1; worth->kind == WORTH_LOG && pow(LOG_SPACING, step) - 1 < top; step++)
        extend_outline(tier, pow(LOG_SPACING, step) - 1, top);
    for (size_t i = 1; i < worth->point_count && worth->points[i].iops < top; i++)
        extend_outline(tier, worth->points[i].iops, top);
    extend_outline(tier, top, top);
    tier->pieces[tier->piece_count - 1].to_iops = INFINITY;
}

bool site_has_real_money(const Site *site)
{
    for (size_t i = 0; i < site->workload_count; i++)
        if (!site->workloads[i].utility.given)
            return false;
    return true;
}

Tiers tiers_build(const Workload *workload, const WorthContext *context)
{
    const Utility *utility = &workload->utility;
    double kept = (1 - context->margin) / context->tail_ratio, bytes = context->request_bytes;
    Tiers tiers = {0};
    tiers.items[tiers.count++] =
        (Tier){.latency_s = kept * known_or(workload->goal_s, INFINITY),
               .worth = utility->given ? in_plain_form(&utility->met, workload, bytes)
                                       : default_worth(workload, context)};
    for (size_t i = 0; i < utility->level_count; i++)
        tiers.items[tiers.count++] =
            (Tier){.latency_s = kept * utility->levels[i].latency_s,
                   .worth = in_plain_form(&utility->levels[i].worth, workload, bytes)};
    tiers.items[tiers.count++] =
        (Tier){.latency_s = INFINITY, .worth = in_plain_form(&utility->missed, workload, bytes)};
    for (size_t i = 0; i < tiers.count; i++)
        outline(&tiers.items[i], context);
    return tiers;
}

void tiers_free(Tiers *tiers)
{
    for (size_t i = 0; i < tiers->count; i++) {
        free(tiers->items[i].worth.points);
        free(tiers->items[i].pieces);
    }
    *tiers = (Tiers){0};
}

double worth_least_slope(const Worth *worth, double demand)
{
    if (worth->kind == WORTH_LOG)
        return worth->factor / (1 + demand);
    double whole = worth_at(worth, demand, demand);
    double slope = (whole - worth_at(worth, 0, demand)) / demand;
    for (size_t i = 1; i < worth->point_count && worth->points[i].iops < demand; i++)
        slope = fmin(slope, (whole - worth->points[i].money) / (demand - worth->points[i].iops));
    return slope;
}

double tiers_last_earning_s(const Tiers *tiers, double iops)
{
    size_t tier = tiers->count - 1;
    while (tier && worth_at(&tiers->items[tier].worth, iops, iops) <= 0)
        tier--;
    return tiers->items[tier].latency_s;
}
