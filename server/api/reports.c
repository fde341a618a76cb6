/* The route that makes reports from what the server holds. */
#include <time.h>

#include "common/memory.h"
#include "planner/report/report.h"
#include "server/api/call.h"
#include "server/learning.h"
#include "server/store/actions.h"
#include "server/store/borrow.h"
#include "server/store/plans.h"

/* Newest first. */
static json_t *approved_plans(Db *db, Time since, Error *error)
{
    AUTO_JSON json_t *all = plans_list(db, error);
    AUTO_JSON json_t *plans = json_array();
    size_t index;
    const json_t *entry;
    json_array_foreach (all, index, entry) {
        int64_t id = strtoll(json_get_text(entry, "id"), NULL, 10);
        if (!json_get_text(entry, "approved") || json_get_time(entry, "end") <= since)
            continue;
        json_t *plan = plans_get(db, id, error);
        if (json_array_append_new(plans, plan) != 0 ||
            json_object_set_new(plan, "execution", actions_list(db, id, error)) != 0 ||
            json_object_set_new(plan, "course", plans_course(db, id, error)) != 0)
            return NULL;
    }
    return all ? json_incref(plans) : NULL;
}

/* No later than the period's start, which is chosen once the samples are there. */
static bool find_start(Db *db, const Report *report, const ReportQuery *query, Time *start,
                       Error *error)
{
    AUTO_JSON json_t *summary = load_sample_summary(db, error);
    Time last = json_get_time(summary, "last");
    Time end = query->to != NO_TIME ? query->to : last != NO_TIME ? last : time(NULL);
    Time length = report->subject == OF_FUTURE ? 0
                  : query->last                ? query->last
                                               : report->usual_length;
    *start = query->from != NO_TIME ? query->from : end - length;
    return summary != NULL;
}

json_t *get_report(Call *call, Error *error)
{
    const Report *report = report_named(call->word.text, error);
    AUTO(site_return) const StoredSite *stored = NULL;
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(models_free) Models models = {0};
    ReportQuery query;
    Time start;
    call->status = report ? 0 : 404;
    if (!report ||
        !check_keys(call->query, (const char *const[]){REPORT_QUERY_KEYS, NULL}, error) ||
        !report_query_read(report, call->query, &query, error) ||
        !call_has_site(call, "report on", error) || !(stored = site_borrow(call->db, error)) ||
        !find_start(call->db, report, &query, &start, error) ||
        (report->needs_demand && !models_of_now(call->db, call->progress, &models, error)) ||
        !load_samples(call->db, start, &samples, error))
        return NULL;
    AUTO_JSON json_t *plans =
        report->needs_plans ? approved_plans(call->db, start, error) : json_array();
    Evidence evidence = {&stored->site, &samples, &models, plans, time(NULL), call->progress};
    return plans ? report_make(report, &evidence, &query, error) : NULL;
}
