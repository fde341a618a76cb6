#include "server/planning.h"

#include <time.h>

#include "common/memory.h"
#include "server/learning.h"
#include "server/store/plans.h"

/* How often progress is written, which is also how soon a cancellation is seen. */
#define REPORT_EVERY_S 0.25
/* A plan that the server keeps dying on must not keep it down. */
enum { MOST_ATTEMPTS = 3 };

typedef struct {
    Chore *chore;
    int64_t id;
    double next_report_s;
} Reporter;

static bool report(void *context, const char *stage, double share)
{
    Reporter *reporter = context;
    bool wanted = true;
    if (monotonic_seconds() >= reporter->next_report_s) {
        plans_note_progress(&reporter->chore->db, reporter->id, stage, share, &wanted, &(Error){0});
        reporter->next_report_s = monotonic_seconds() + REPORT_EVERY_S;
    }
    return wanted && !atomic_load(&reporter->chore->stopping);
}

static bool make_plan(Chore *chore, PlanJob *job, Error *error)
{
    if (job->attempts > MOST_ATTEMPTS)
        return fail(error, "the server stopped %d times while it was making it", MOST_ATTEMPTS);
    Reporter reporter = {.chore = chore, .id = job->id};
    Progress progress = {report, &reporter};
    AUTO(inputs_free) Inputs inputs = {0};
    AUTO(models_free) Models models = {0};
    AUTO(plan_free) Plan plan = {0};
    job->request.now = time(NULL);
    return progress_step(&progress, "loading samples", 0, error) &&
           load_inputs(&chore->db, &inputs, error) &&
           models_of_inputs(&chore->db, &inputs, &progress, &models, error) &&
           advise(&inputs.stored.site, &inputs.samples, &models, &job->request, &progress, &plan,
                  error) &&
           plans_propose(&chore->db, job->id, inputs.stored.id, &plan, error);
}

bool planning_step(Chore *chore, Error *error)
{
    PlanJob job;
    if (!plans_claim(&chore->db, &job, error) || !job.id)
        return error->kind == ERROR_NONE;
    bool made = make_plan(chore, &job, error);
    db_tidy(&chore->db);
    /* If the database is what failed, this fails too, and the plan waits for it to come back. */
    if (!made && error->kind != ERROR_CANCELLED)
        plans_fail(&chore->db, job.id, error->message, &(Error){0});
    plans_release(&chore->db, &job);
    chore->rest_s = made ? 0 : chore->rest_s;
    return made;
}
