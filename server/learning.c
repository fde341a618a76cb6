#include "server/learning.h"

#include <math.h>

#include "common/memory.h"
#include "server/store/duties.h"
#include "server/store/models.h"

/* While samples keep coming, learning takes at most a fifth of one core. */
#define REST_PER_SECOND_WORKED 4
/* Agents never stop sending, and their last minute teaches little. */
#define LONGEST_PAUSE_S 300.0
#define QUIET_S 10.0

bool models_of_inputs(Db *db, const Inputs *inputs, const Progress *progress, Models *models,
                      Error *error)
{
    bool found;
    return load_models(db, inputs->revision, models, &found, error) &&
           (found ||
            (models_learn(&inputs->stored.site, &inputs->samples, progress, models, error) &&
             store_models(db, inputs->revision, models, error)));
}

bool models_of_now(Db *db, const Progress *progress, Models *models, Error *error)
{
    bool found;
    AUTO(inputs_free) Inputs inputs = {0};
    return load_models(db, LATEST_REVISION, models, &found, error) &&
           (found || (load_inputs_within(db, ROWS_FOR_LEARNING, &inputs, error) &&
                      models_of_inputs(db, &inputs, progress, models, error)));
}

bool learning_step(Chore *chore, Error *error)
{
    Pace *pace = chore->context;
    bool is_ours, current;
    double began = monotonic_seconds();
    if (!duty_claim(&chore->db, DUTY_LEARNING, &is_ours, error) || !is_ours)
        return error->kind == ERROR_NONE;
    if (!models_are_current(&chore->db, &current, error) || current)
        return current;
    Progress progress = progress_until(&chore->stopping);
    AUTO(models_free) Models models = {0};
    bool learned = models_of_now(&chore->db, &progress, &models, error);
    pace->pause_s =
        began - pace->rested_at_s > QUIET_S ? 1 : fmin(2 * pace->pause_s, LONGEST_PAUSE_S);
    chore->rest_s = pace->pause_s + REST_PER_SECOND_WORKED * (monotonic_seconds() - began);
    pace->rested_at_s = monotonic_seconds() + chore->rest_s;
    return learned;
}
