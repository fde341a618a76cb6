#include "server/learning.h"

#include "common/memory.h"
#include "server/store/models.h"

/* While samples keep coming, learning takes at most a fifth of one core. */
#define REST_PER_SECOND_WORKED 4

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
           (found || (load_inputs(db, &inputs, error) &&
                      models_of_inputs(db, &inputs, progress, models, error)));
}

bool learning_step(Chore *chore, Error *error)
{
    bool current;
    if (!models_are_current(&chore->db, &current, error) || current)
        return current;
    double began = monotonic_seconds();
    Progress progress = progress_until(&chore->stopping);
    AUTO(models_free) Models models = {0};
    bool learned = models_of_now(&chore->db, &progress, &models, error);
    chore->rest_s += REST_PER_SECOND_WORKED * (monotonic_seconds() - began);
    return learned;
}
