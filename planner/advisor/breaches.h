/* The rules that a site breaks and its plan cannot mend, and the goals that no throttle can meet.
 */
#pragma once

#include "planner/advisor/offer.h"

void breaches_name(const Verdict *verdict, size_t pool, Plan *plan);

/* Whether the pool and the tenant's path are too slow for its goal even when idle. */
bool goal_is_hopeless(const Verdict *verdict, size_t tenant, size_t pool);
/* `offer` is as a Trouble's. */
void hopeless_goal_name(const Verdict *verdict, size_t tenant, size_t pool, const Offer *offer,
                        Plan *plan);
/* When a pool that is retired must be empty: "by 5 Jan 22:00", or "at once". */
Phrase deadline_phrase(const Verdict *verdict, size_t pool);
