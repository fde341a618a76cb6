/* A finished schedule with all that is needed to write it down and explain it. */
#pragma once

#include "planner/advisor/ledger.h"

typedef struct {
    Search *search;
    const Problem *problem;
    const Schedule *schedule;
    Throttles throttles;
    Ledger idle;        /* of doing nothing */
    Ledger unthrottled; /* of the moves and purchases alone */
    Ledger planned;
    Names pool_names; /* by pool; a purchase's is its item's, numbered */
} Verdict;

Verdict verdict_of(Search *search, const Schedule *schedule, char *const *purchase_names);
void verdict_free(Verdict *verdict);

static inline const char *pool_name(const Verdict *verdict, size_t pool)
{
    return verdict->pool_names.text[pool];
}

static inline const char *tenant_name(const Verdict *verdict, size_t tenant)
{
    return verdict->problem->tenants[tenant].workload->name;
}

static inline const char *bottleneck_name(const Verdict *verdict, Bottleneck bottleneck,
                                          size_t pool)
{
    return bottleneck.component == NO_INDEX ? pool_name(verdict, pool)
                                            : verdict->problem->hardware[bottleneck.component].name;
}

static inline Phrase verdict_moment(const Verdict *verdict, Time time)
{
    return moment_phrase_in(time, verdict->problem->window.end - verdict->problem->window.start);
}
