#include "planner/advisor/prospect.h"

#include <string.h>

#include "common/memory.h"
#include "planner/advisor/rules.h"

Prospector prospector_make(Search *search, Schedule *schedule, const Outlook *outlook)
{
    size_t groups = schedule_group_count(schedule), slots = search->problem->slot_count;
    return (Prospector){.search = search,
                        .schedule = schedule,
                        .outlook = *outlook,
                        .loss_by_slot = NEW(double *, groups),
                        .loss = NEW(double, groups),
                        .leaver = NO_INDEX,
                        .relief = NEW(double, slots),
                        .gain_from = NEW(double, slots + 1)};
}

void prospector_note_move(Prospector *prospector, const Move *move)
{
    free(TAKE(prospector->loss_by_slot[pool_group(prospector->schedule, move->from)]));
    free(TAKE(prospector->loss_by_slot[pool_group(prospector->schedule, move->to)]));
    prospector->leaver = NO_INDEX;
}

void prospector_free(Prospector *prospector)
{
    for (size_t group = 0; group < schedule_group_count(prospector->schedule); group++)
        free(prospector->loss_by_slot[group]);
    free(prospector->loss_by_slot);
    free(prospector->loss);
    free(prospector->relief);
    free(prospector->gain_from);
}

static const double *standing_loss(Prospector *prospector, size_t group)
{
    if (!prospector->loss_by_slot[group]) {
        prospector->loss_by_slot[group] = NEW(double, prospector->search->problem->slot_count);
        prospector->loss[group] =
            group_loss(prospector->search, prospector->schedule, group,
                       outlook_span(&prospector->outlook), prospector->loss_by_slot[group]);
    }
    return prospector->loss_by_slot[group];
}

double prospector_pool_loss(Prospector *prospector, size_t pool)
{
    size_t group = pool_group(prospector->schedule, pool);
    standing_loss(prospector, group);
    return prospector->loss[group];
}

static bool within_one_group(const Prospector *prospector, const Move *move)
{
    return pool_group(prospector->schedule, move->from) ==
           pool_group(prospector->schedule, move->to);
}

double prospector_move_loss(Prospector *prospector, const Move *move)
{
    return prospector_pool_loss(prospector, move->from) +
           (within_one_group(prospector, move) ? 0 : prospector_pool_loss(prospector, move->to));
}

/* What the pool's group saves in each slot, with the move made. */
static void find_savings(Prospector *prospector, const Move *move, size_t pool, double *savings)
{
    Schedule *schedule = prospector->schedule;
    size_t group = pool_group(schedule, pool), slots = schedule->problem->slot_count;
    const double *standing = standing_loss(prospector, group);
    memset(savings, 0, slots * sizeof *savings);
    schedule_add_move(schedule, *move);
    group_loss(prospector->search, schedule, group, outlook_span(&prospector->outlook), savings);
    schedule->move_count--;
    for (size_t slot = 0; slot < slots; slot++)
        savings[slot] = standing[slot] - savings[slot];
}

/* The same whichever other group the tenant goes to, so it is worked out once for them all. */
static const double *relief_from(Prospector *prospector, Move move, Time earliest)
{
    move.copy = (Span){earliest, earliest};
    if (prospector->leaver != move.tenant)
        find_savings(prospector, &move, move.from, prospector->relief);
    prospector->leaver = move.tenant;
    return prospector->relief;
}

double prospector_estimate(Prospector *prospector, size_t tenant, size_t to, Move *move)
{
    const Problem *problem = prospector->search->problem;
    Span starts = prospector->outlook.starts;
    Time free_to_go;
    size_t from = tenant_home(prospector->schedule, tenant, &free_to_go);
    free_to_go = time_max(free_to_go, starts.start);
    Time start = time_max(free_to_go, rules_earliest_arrival(prospector->schedule, tenant, to));
    *move = (Move){.tenant = tenant, .from = from, .to = to, .copy = {start, start}};
    if (from == to || start >= starts.end)
        return -INFINITY;
    const double *relief =
        within_one_group(prospector, move) ? NULL : relief_from(prospector, *move, free_to_go);
    double *gain_from = prospector->gain_from, best = -INFINITY;
    find_savings(prospector, move, to, gain_from);
    size_t first = slot_at(problem, start), last = slot_at(problem, starts.end - 1);
    for (size_t slot = problem->slot_count; slot-- > first;) {
        gain_from[slot] += gain_from[slot + 1] + (relief ? relief[slot] : 0);
        best = slot <= last && gain_from[slot] > best ? gain_from[slot] : best;
    }
    return best;
}
