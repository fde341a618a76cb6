#include "planner/advisor/verdict.h"

Verdict verdict_of(Search *search, const Schedule *schedule, char *const *purchase_names)
{
    const Site *site = search->problem->site;
    Verdict verdict = {.search = search,
                       .problem = search->problem,
                       .schedule = schedule,
                       .throttles = throttle_tool(search, schedule),
                       .idle = ledger_of(&(Schedule){.problem = search->problem}, NULL),
                       .unthrottled = ledger_of(schedule, NULL)};
    verdict.planned = ledger_of(schedule, &verdict.throttles);
    for (size_t pool = 0; pool < site->pool_count; pool++)
        names_add(&verdict.pool_names, site->pools[pool].name);
    for (size_t i = 0; i < schedule->purchase_count; i++)
        names_add(&verdict.pool_names, purchase_names[i]);
    return verdict;
}

void verdict_free(Verdict *verdict)
{
    throttles_free(&verdict->throttles);
    ledger_free(&verdict->idle);
    ledger_free(&verdict->unthrottled);
    ledger_free(&verdict->planned);
    names_free(&verdict->pool_names);
}
