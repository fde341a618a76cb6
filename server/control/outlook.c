#include "server/control/outlook.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "server/learning.h"
#include "server/planning.h"

/* The trouble that calls for an outlook began a little before anything asks for one. */
enum { KEPT_FOR = 6 * HOUR, REACH = 2 * DAY, ONSET = 2 * MINUTE };
/* History is read in parts, so that it takes about as much memory as learning does. */
enum { PARTS = ROWS_FOR_A_PLAN / ROWS_FOR_LEARNING, SMALLEST_PART = 16 };

void outlook_free(Outlook *outlook)
{
    problem_free(&outlook->problem);
    stored_site_free(&outlook->stored);
    outlook->made = 0;
}

static void drop_from(SampleSet *samples, Time time)
{
    size_t kept = 0;
    for (size_t i = 0; i < samples->count; i++)
        if (samples->items[i].time < time)
            samples->items[kept++] = samples->items[i];
    samples->count = kept;
}

static bool forecast_from(Time until, Db *db, const Models *models, const Progress *progress,
                          Problem *problem, Error *error)
{
    size_t total = problem->tenant_count, part = size_max(total / PARTS + 1, SMALLEST_PART);
    for (size_t first = 0; first < total; first += part) {
        size_t count = size_min(part, total - first);
        AUTO(samples_free) SampleSet history = {0};
        if (!load_samples_of(db, problem->site, first, count, &history, error))
            return false;
        drop_from(&history, until);
        if (!problem_take(problem, first, count, &history, models, progress, error))
            return false;
    }
    return true;
}

bool outlook_refresh(Outlook *outlook, Db *db, const Situation *situation, Time surge_since,
                     const Progress *progress, Error *error)
{
    Site *site = &outlook->stored.site;
    Time now = situation->now;
    if (outlook->made && site_is_current(&outlook->stored, situation) &&
        now - outlook->made < KEPT_FOR)
        return true;
    outlook_free(outlook);
    AUTO(models_free) Models models = {0};
    /* A load that has lasted for days is the new normal. */
    Time until = time_max(surge_since == NO_TIME ? now : surge_since, now - REACH) - ONSET;
    PlanRequest request = {.now = now - HOUR, .window = REACH, .budget = NAN, .is_kept = true};
    if (!load_site(db, &outlook->stored, error) || !models_of_now(db, progress, &models, error) ||
        !pin_recent_movers(db, site, error) ||
        !problem_begin(site, &models, &request, &outlook->problem, error) ||
        !forecast_from(until, db, &models, progress, &outlook->problem, error) ||
        !problem_finish(&outlook->problem, error))
        return false;
    problem_allow_surges(&outlook->problem, site->margin);
    outlook->made = now;
    return true;
}
