#include "planner/advisor/verdict.h"

#include "common/memory.h"

static void name_purchase(Verdict *verdict, const char *item)
{
    for (size_t number = 1;; number++) {
        AUTO_FREE char *name = format_text("%s-%zu", item, number);
        if (names_find(&verdict->pool_names, name) == NO_NAME &&
            names_find(&verdict->problem->site->component_names, name) == NO_NAME) {
            names_add(&verdict->pool_names, name);
            return;
        }
    }
}

Verdict verdict_of(Search *search, const Schedule *schedule)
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
        name_purchase(&verdict, site->catalog[schedule->purchases[i].item].name);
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
