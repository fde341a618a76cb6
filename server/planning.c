#include "server/planning.h"

#include <time.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/learning.h"
#include "server/store/actions.h"
#include "server/store/layout.h"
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

bool deduct_spending(Db *db, const Site *site, PlanRequest *request, Sentences *warnings,
                     Error *error)
{
    AUTO_JSON json_t *actions = actions_overview(db, site->window, error);
    double spent = json_get_figure(actions, "spent");
    if (json_get_text(actions, "ordered"))
        sentences_add(
            warnings,
            "A pool that plan %s ordered has not come yet, and this plan does not count on it.",
            json_get_text(actions, "ordered"));
    if (isnan(request->budget) && spent > 0) {
        request->budget = json_get_text(actions, "ordered") ? 0 : fmax(site->budget - spent, 0);
        sentences_add(warnings,
                      "Recent orders took %s of the site's budget, so this plan has %s; --budget "
                      "overrides that.",
                      number_phrase(spent).text, number_phrase(request->budget).text);
    }
    return actions != NULL;
}

bool pin_recent_movers(Db *db, Site *site, Error *error)
{
    AUTO_JSON json_t *moved = layout_moved_within(db, DAY, error);
    for (size_t i = 0; i < site->workload_count; i++)
        site->workloads[i].pinned |= json_object_get(moved, site->workloads[i].name) != NULL;
    return moved != NULL;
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
    AUTO(sentences_free) Sentences warnings = {0};
    Site *site = &inputs.stored.site;
    if (!progress_step(&progress, "loading samples", 0, error) ||
        !load_inputs(&chore->db, &inputs, error) ||
        !models_of_inputs(&chore->db, &inputs, &progress, &models, error) ||
        !deduct_spending(&chore->db, site, &job->request, &warnings, error) ||
        (job->is_replan && !pin_recent_movers(&chore->db, site, error)) ||
        !advise(site, &inputs.samples, &models, &job->request, &progress, &plan, error))
        return false;
    for (size_t i = 0; i < warnings.count; i++)
        sentences_add(&plan.warnings, "%s", warnings.items[i]);
    return plans_propose(&chore->db, job->id, &inputs.stored, &plan, error);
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
