#include "server/upkeep.h"

#include <malloc.h>
#include <math.h>

#include "server/store/parsed_reports.h"
#include "server/store/retention.h"
#include "server/store/rollups.h"
#include "server/summary.h"

/* Behind a large import or an upgrade, rolling up leaves the database half of its time. */
#define REST_PER_SECOND_ROLLED 1
/* A try that a backup keeps from its lock holds writers up, so the next is this much later. */
#define REST_PER_SECOND_TRIED 40
#define LONGEST_REST_S 10.0

static bool rolling_step(Chore *chore, Error *error)
{
    Upkeep *upkeep = chore->context;
    double began = monotonic_seconds();
    size_t series_count;
    bool dropped;
    if (!rollups_advance(&chore->db, &series_count, error))
        return false;
    if (series_count)
        chore->rest_s = REST_PER_SECOND_ROLLED * (monotonic_seconds() - began);
    began = monotonic_seconds();
    if (began < upkeep->next_drop_s)
        return true;
    if (!retention_enforce(&chore->db, &dropped, error))
        return false;
    upkeep->next_drop_s =
        dropped
            ? 0
            : began + fmin(REST_PER_SECOND_TRIED * (monotonic_seconds() - began), LONGEST_REST_S);
    chore->rest_s = dropped ? 0 : chore->rest_s;
    return true;
}

static bool summing_step(Chore *chore, Error *error)
{
    chore->rest_s = SUMMARY_EVERY_S;
    malloc_trim(0); /* or each thread would hold on to the most that it has ever used */
    return summary_refresh(&chore->db, error);
}

void upkeep_start(Upkeep *upkeep, const char *conninfo)
{
    *upkeep = (Upkeep){0};
    chore_start(&upkeep->rolling, rolling_step, conninfo, upkeep);
    chore_start(&upkeep->summing, summing_step, conninfo, NULL);
}

void upkeep_stop(Upkeep *upkeep)
{
    chore_stop(&upkeep->summing);
    chore_stop(&upkeep->rolling);
    summary_forget();
    parsed_reports_forget();
}
