#include "server/planning.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/problem.h"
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

static bool list_shifts(Db *db, Groundwork *groundwork, Error *error)
{
    const Site *site = groundwork->inquiry.site;
    PlanRequest *request = &groundwork->inquiry.request;
    if (!site->automation.window_count || !site->automation.time_zone)
        return true;
    Span window = problem_window(site, request);
    AUTO_JSON json_t *shifts =
        time_zone_shifts(db, site->automation.time_zone, window.start, window.end, error);
    size_t index;
    const json_t *shift;
    json_array_foreach (shifts, index, shift)
        PUSH(groundwork->shifts, request->shift_count,
             (ZoneShift){(Time)json_get_figure(shift, "from"),
                         (Time)json_get_figure(shift, "offset")});
    request->shifts = groundwork->shifts;
    return shifts != NULL;
}

bool groundwork_lay(Db *db, const PlanRequest *request, const Progress *progress,
                    Groundwork *groundwork, Error *error)
{
    Inputs *inputs = &groundwork->inputs;
    Inquiry *inquiry = &groundwork->inquiry;
    groundwork->progress = progress_within(*progress, request->time_limit_s);
    *inquiry = (Inquiry){&inputs->stored.site, &inputs->samples, &groundwork->models, *request,
                         &groundwork->progress};
    return local_clock(db, NULL, &inquiry->request.now, error) &&
           progress_step(progress, "loading samples", 0, error) && load_inputs(db, inputs, error) &&
           models_of_inputs(db, inputs, progress, &groundwork->models, error) &&
           deduct_spending(db, inquiry->site, &inquiry->request, &groundwork->warnings, error) &&
           list_shifts(db, groundwork, error);
}

bool groundwork_plan(const Groundwork *groundwork, const json_t *changes, Plan *plan, Error *error)
{
    if (!inquiry_plan(&groundwork->inquiry, changes, plan, error))
        return false;
    for (size_t i = 0; i < groundwork->warnings.count; i++)
        sentences_add(&plan->warnings, "%s", groundwork->warnings.items[i]);
    return true;
}

void groundwork_free(Groundwork *groundwork)
{
    inputs_free(&groundwork->inputs);
    models_free(&groundwork->models);
    sentences_free(&groundwork->warnings);
    free(groundwork->shifts);
}

static bool make_plan(Chore *chore, PlanJob *job, Error *error)
{
    if (job->attempts > MOST_ATTEMPTS)
        return fail(error, "the server stopped %d times while it was making it", MOST_ATTEMPTS);
    Reporter reporter = {.chore = chore, .id = job->id};
    Progress progress = {.report = report, .context = &reporter};
    AUTO(groundwork_free) Groundwork groundwork = {0};
    AUTO(plan_free) Plan earlier = {0};
    AUTO(plan_free) Plan plan = {0};
    PlanRequest request = job->request;
    request.earlier = &earlier;
    request.wants_course = true;
    return plans_load_earlier(&chore->db, &earlier, error) &&
           groundwork_lay(&chore->db, &request, &progress, &groundwork, error) &&
           (!job->is_replan || pin_recent_movers(&chore->db, groundwork.inquiry.site, error)) &&
           groundwork_plan(&groundwork, NULL, &plan, error) &&
           plans_propose(&chore->db, job->id, &groundwork.inputs.stored, &plan, error);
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
