#include "planner/advisor/search.h"

#include "common/memory.h"
#include "planner/advisor/ration.h"
#include "planner/advisor/walk.h"

/* A shorter phase is quicker to work out again than to remember. */
enum { FEWEST_SLOTS_TO_REMEMBER = 4 };

Search search_begin(const Problem *problem, const Progress *progress, Error *error)
{
    return (Search){.problem = problem,
                    .memo = memo_make(problem->slot_count),
                    .progress = progress,
                    .error = error,
                    .line_count = problem->line_count};
}

void search_free(Search *search)
{
    memo_free(&search->memo);
    schedule_free(&search->unbought);
}

bool search_goes_on(Search *search)
{
    search->cancelled = search->cancelled ||
                        !progress_step(search->progress, "planning", search->share, search->error);
    bool is_late = search->may_hurry && progress_is_late(search->progress);
    search->was_hurried |= is_late;
    return !search->cancelled && !is_late;
}

/* With no live control, a surprise meets only the limits that were set for the likeliest demand. */
static double loss_under_planned_limits(Scene *scene, size_t slot, size_t line_count)
{
    Member *members = scene->members;
    AUTO_FREE double *limits = NEW(double, scene->member_count);
    scene_load(scene, slot, 0);
    ration(scene);
    for (size_t i = 0; i < scene->member_count; i++)
        limits[i] = members[i].rate < members[i].demand ? members[i].rate : INFINITY;
    double sum = 0;
    for (size_t line = 1; line < line_count; line++) {
        scene_load(scene, slot, line);
        for (size_t i = 0; i < scene->member_count; i++)
            members[i].rate = fmin(members[i].rate, limits[i]);
        sum += scene_loss(scene);
    }
    return sum / (double)(line_count - 1);
}

static double hourly_loss(Scene *scene, size_t slot, size_t line_count)
{
    const Problem *problem = scene->problem;
    size_t first = first_costed_line(problem);
    if (first && !problem->site->live_control)
        return loss_under_planned_limits(scene, slot, line_count);
    double sum = 0;
    for (size_t line = first; line < line_count; line++) {
        scene_load(scene, slot, line);
        sum += ration(scene);
    }
    return sum / (double)(line_count - first);
}

static double phase_loss(Search *search, Scene *scene, Span phase, double *by_slot)
{
    const Problem *problem = search->problem;
    size_t first = slot_at(problem, phase.start), last = slot_at(problem, phase.end - 1);
    double *known = !scene->has_copies && last - first >= FEWEST_SLOTS_TO_REMEMBER
                        ? memo_row(&search->memo, scene->key)
                        : NULL;
    double total = 0;
    for (size_t slot = first; slot <= last; slot++) {
        double hourly = known && !isnan(known[slot]) ? known[slot]
                                                     : hourly_loss(scene, slot, search->line_count);
        if (known)
            known[slot] = hourly;
        if (hourly <= 0)
            continue;
        double loss = hourly * hours_in((Span){time_max(slot_start(problem, slot), phase.start),
                                               time_min(slot_start(problem, slot + 1), phase.end)});
        total += loss;
        if (by_slot)
            by_slot[slot] += loss;
    }
    return total;
}

double group_loss(Search *search, const Schedule *schedule, size_t group, Span span,
                  double *by_slot)
{
    AUTO(walk_free) Walk walk = walk_begin(schedule, group, span);
    double total = 0;
    while (walk_next(&walk))
        if (walk.scene.member_count)
            total += phase_loss(search, &walk.scene, walk.phase, by_slot);
    return total;
}

double schedule_loss(Search *search, const Schedule *schedule, Span span)
{
    double total = 0;
    for (size_t group = 0; group < schedule_group_count(schedule); group++)
        total += group_loss(search, schedule, group, span, NULL);
    return total;
}

double pools_loss(Search *search, const Schedule *schedule, const size_t *pools, size_t count,
                  Span span)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        size_t group = pool_group(schedule, pools[i]), first = 0;
        while (pool_group(schedule, pools[first]) != group)
            first++;
        total += first == i ? group_loss(search, schedule, group, span, NULL) : 0;
    }
    return total;
}

double schedule_cost(Search *search, const Schedule *schedule, Span span)
{
    return schedule_loss(search, schedule, span) + schedule_spend(schedule);
}

double schedule_burden(Search *search, const Schedule *schedule)
{
    double burden = schedule_cost(search, schedule, search->problem->window);
    for (size_t i = 0; i < schedule->purchase_count; i++)
        burden += purchase_interest(search->problem, &schedule->purchases[i]);
    return burden;
}
