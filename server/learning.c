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
#define TURN_WAIT_S 0.05

bool models_of_inputs(Db *db, const Inputs *inputs, const Progress *progress, Models *models,
                      Error *error)
{
    bool found;
    return load_models(db, inputs->revision, inputs->revision, models, &found, error) &&
           (found ||
            (models_learn(&inputs->stored.site, &inputs->samples, progress, models, error) &&
             store_models(db, inputs->revision, models, error)));
}

/* The samples are let go before the models are written out. */
static bool learn_now(Db *db, const Progress *progress, Models *models, Error *error)
{
    Inputs inputs;
    bool learned = load_inputs_within(db, ROWS_FOR_LEARNING, &inputs, error) &&
                   models_learn(&inputs.stored.site, &inputs.samples, progress, models, error);
    inputs_free(&inputs);
    return learned && store_models(db, inputs.revision, models, error);
}

/* Threads take turns, so their memory does not add up, and one that waited may use the result. */
bool models_of_now(Db *db, const Progress *progress, Models *models, Error *error)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    int64_t wanted;
    bool found;
    if (!inputs_revision(db, &wanted, error))
        return false;
    for (; load_models(db, wanted, END_OF_REVISIONS, models, &found, error);
         sleep_seconds(TURN_WAIT_S)) {
        if (found || !progress_step(progress, "learning models", 0, error))
            return found;
        if (pthread_mutex_trylock(&turn) == 0) {
            bool learned = learn_now(db, progress, models, error);
            pthread_mutex_unlock(&turn);
            return learned;
        }
    }
    return false;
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
