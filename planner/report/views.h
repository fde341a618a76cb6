/* A report's JSON, for people. */
#pragma once

#include "planner/report/report.h"

/* Its notes, table and first chart. */
void report_print(const Report *report, const json_t *json, FILE *out);
/* In a page: its title and period, and then the rest, with every chart. */
void report_page_heading(Buffer *page, const Report *report, const json_t *json);
void report_page_body(Buffer *page, const Report *report, const json_t *json);
/* Both, as a whole page that needs no other file. To be freed. */
char *report_page(const Report *report, const json_t *json);
