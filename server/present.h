/* What last samples say of the present: their age, and their sum over hosts or over a pool. */
#pragma once

#include "server/store/recent.h"

/* The seconds since its interval ended. */
Time recent_age(const Recent *recent, Time now);
bool recent_is_fresh(const Recent *recent, Time now);

/* Whether `part` was still going on at about the time of `newest`. */
bool recent_is_abreast(const Recent *part, const Recent *newest);
/* The newest of `parts`, with the figures of all that are abreast of it. There is at least one. */
Recent recent_sum(const Recent *const *parts, size_t count);

/* Leaves one for each workload and component. */
void recent_merge_hosts(RecentSet *set);
