/* A plan as a page: its gist, its costs, its timeline, and each pool against its limit. */
#pragma once

#include "common/plan.h"

/* `json` is the plan's own, and may have "course", "execution" and "observed". */
void plan_page_heading(Buffer *page, const json_t *json, const Plan *plan);
void plan_page_body(Buffer *page, const json_t *json, const Plan *plan);
/* Both, as a whole page that needs no other file. To be freed. */
char *plan_page(const json_t *json, const Plan *plan);
