#include "server/control/outlook.h"

#include "common/memory.h"
#include "server/learning.h"
#include "server/planning.h"

/* The trouble that calls for an outlook began a little before anything asks for one. */
enum { KEPT_FOR = 6 * HOUR, REACH = 2 * DAY, ONSET = 2 * MINUTE };

void outlook_free(Outlook *outlook)
{
    problem_free(&outlook->problem);
    inputs_free(&outlook->inputs);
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

bool outlook_refresh(Outlook *outlook, Db *db, const Situation *situation, Time surge_since,
                     const Progress *progress, Error *error)
{
    Inputs *inputs = &outlook->inputs;
    Time now = situation->now;
    if (outlook->made && site_is_current(&inputs->stored, situation) &&
        now - outlook->made < KEPT_FOR)
        return true;
    outlook_free(outlook);
    AUTO(models_free) Models models = {0};
    if (!load_inputs(db, inputs, error) ||
        !models_of_inputs(db, inputs, progress, &models, error) ||
        !pin_recent_movers(db, &inputs->stored.site, error))
        return false;
    /* A load that has lasted for days is the new normal. */
    drop_from(&inputs->samples,
              time_max(surge_since == NO_TIME ? now : surge_since, now - REACH) - ONSET);
    PlanRequest request = {.now = now - HOUR, .window = REACH, .budget = NAN, .is_kept = true};
    if (!problem_build_usual(&inputs->stored.site, &inputs->samples, &models, &request, progress,
                             &outlook->problem, error))
        return false;
    problem_allow_surges(&outlook->problem, inputs->stored.site.margin);
    samples_free(&inputs->samples);
    outlook->made = now;
    return true;
}
