/* What planners share while they search: the cost of a schedule, and the news that it must stop. */
#pragma once

#include "planner/advisor/memo.h"
#include "planner/advisor/schedule.h"

typedef struct {
    const Problem *problem;
    Memo memo; /* each scene's loss by slot */
    const Progress *progress;
    double share; /* of the work that is done */
    Error *error;
    bool cancelled;              /* tools then return at once, with whatever they have */
    bool may_hurry, was_hurried; /* they do so once time is up, too */
    size_t line_count;           /* the problem's, or fewer for a rough cost */
    Schedule
        unbought; /* the best known with no purchase for gain; its problem is NULL if none is */
} Search;

/* Where a tool may start actions, and how far ahead it counts what they bring. */
typedef struct {
    Span starts;
    Time horizon;
} Outlook;

Search search_begin(const Problem *problem, const Progress *progress, Error *error);
void search_free(Search *search);
bool search_goes_on(Search *search);

/*
 * Each gives the utility lost in a span, with the best throttles. If `by_slot` is not NULL, each
 * slot's part is added to it.
 */
double group_loss(Search *search, const Schedule *schedule, size_t group, Span span,
                  double *by_slot);
double schedule_loss(Search *search, const Schedule *schedule, Span span);
/* Of these pools and any that share a component with them. A pool may be listed twice. */
double pools_loss(Search *search, const Schedule *schedule, const size_t *pools, size_t count,
                  Span span);

/* What whole schedules are ranked by: their cost, and the interest on ordering early. */
double schedule_burden(Search *search, const Schedule *schedule);
/* Loss plus all the schedule's spend. */
double schedule_cost(Search *search, const Schedule *schedule, Span span);

static inline double smart_threshold(const Site *site)
{
    return isnan(site->advisor.threshold) ? 0.01 : site->advisor.threshold;
}

static inline Span outlook_span(const Outlook *outlook)
{
    return (Span){outlook->starts.start, outlook->horizon};
}
