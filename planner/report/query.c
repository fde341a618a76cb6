/* Which report is asked for, and for what period. */
#include "common/memory.h"
#include "common/units.h"
#include "planner/report/report.h"

const Report *const reports[] = {
    &slo_report, &headroom_report, &neighbours_report, &accuracy_report,
    &fit_report, &actions_report,  &cost_report,       NULL};

const Report *report_named(const char *name, Error *error)
{
    const char *names[COUNT_OF(reports) - 1];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        names[i] = reports[i]->name;
        if (text_equal(name, names[i]))
            return reports[i];
    }
    AUTO_FREE char *list = text_list(names, COUNT_OF(names), COUNT_OF(names), false);
    const char *nearest = text_nearest(name, names, COUNT_OF(names));
    error_set(error, ERROR_BAD_INPUT, "there is no report \"%s\"", name);
    if (nearest)
        error_set_hint(error, "did you mean \"%s\"?", nearest);
    else
        error_set_hint(error, "the reports are %s", list);
    return NULL;
}

static const char *given(const json_t *json, const char *key)
{
    const char *text = json_get_text(json, key);
    return text && *text ? text : NULL;
}

static bool given_time(const json_t *json, const char *key, Time *time, Error *error)
{
    *time = NO_TIME;
    return !given(json, key) || time_parse(given(json, key), time, error) ||
           error_at(error, "%s", key);
}

static bool given_length(const json_t *json, const char *key, Time *length, Error *error)
{
    double seconds = 0;
    if (given(json, key) && !duration_parse(given(json, key), &seconds, error))
        return error_at(error, "%s", key);
    if (given(json, key) && (seconds < 1 || seconds > LONGEST_WINDOW))
        return bad_input(error, "%s \"%s\" is not from 1 s to %s", key, given(json, key),
                         duration_phrase(LONGEST_WINDOW).text);
    *length = (Time)seconds;
    return true;
}

bool report_query_read(const Report *report, const json_t *json, ReportQuery *query, Error *error)
{
    *query = (ReportQuery){.only = given(json, "only")};
    if (!given_time(json, "from", &query->from, error) ||
        !given_time(json, "to", &query->to, error) ||
        !given_length(json, "last", &query->last, error) ||
        !given_length(json, "next", &query->next, error))
        return false;
    if (report->subject == OF_FUTURE && query->last)
        return bad_input(error, "the %s report looks ahead, so it takes \"next\", not \"last\"",
                         report->name);
    if (report->subject != OF_FUTURE && query->next)
        return bad_input(error, "the %s report looks back, so it takes \"last\", not \"next\"",
                         report->name);
    if ((query->last && query->from != NO_TIME) || (query->next && query->to != NO_TIME))
        return bad_input(error, "\"%s\" and \"%s\" do not go together",
                         query->last ? "last" : "next", query->last ? "from" : "to");
    return true;
}
