/* Some of a site's pools, with the workloads on them, as a problem of its own. */
#pragma once

#include "planner/advisor/problem.h"

/* It borrows from the whole, which must outlast it; and it must not be moved. */
typedef struct {
    Site site;
    Problem problem;
} District;

/* No group that stays together may reach outside `pools`. The budget is 0. */
void district_make(const Problem *whole, const Indices *pools, District *district);
void district_free(District *district);
