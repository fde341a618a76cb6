#include <signal.h>
#include <time.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "cli/plan_view.h"
#include "cli/sample_files.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "planner/advisor/advisor.h"

enum { POLL_NS = 100 * 1000 * 1000 };

static volatile sig_atomic_t interrupted;

static json_t *plan_from_file(const Arguments *arguments, PlanRequest *request, Error *error)
{
    const char *path = arguments->operands[0];
    AUTO(site_free) Site site = {0};
    AUTO(samples_free) SampleSet history = {0};
    AUTO(models_free) Models models = {0};
    AUTO(plan_free) Plan plan = {0};
    if (!site_load(path, &site, error) ||
        !site_history_load_to_start(arguments, &site, path, &history, error) ||
        !models_learn(&site, &history, &terminal_progress, &models, error))
        return NULL;
    request->now = history.count ? samples_end(&history) : time(NULL);
    if (!advise(&site, &history, &models, request, &terminal_progress, &plan, error))
        return NULL;
    return plan_to_json(&plan);
}

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

/* An interrupt cancels the work on the server too; a second one just quits. */
static json_t *plan_on_server(const Arguments *arguments, const json_t *request, Error *error)
{
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    json_t *plan = client_post(arguments, "plans", request, error);
    AUTO_FREE char *id = copy_text(json_get_text(plan, "id"));
    while (id && plan && text_equal(json_get_text(plan, "state"), "planning")) {
        if (json_get_text(plan, "stage"))
            progress_step(&terminal_progress, json_get_text(plan, "stage"),
                          json_get_figure(plan, "progress"), error);
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
        json_decref(plan);
        plan = plan_call(arguments, id, interrupted ? "cancel" : NULL, error);
    }
    if (!plan || (json_object_get(plan, "actions") &&
                  !text_equal(json_get_text(plan, "state"), "cancelled")))
        return plan;
    plan_explain_absence(plan, error);
    json_decref(plan);
    return NULL;
}

static bool run(const Arguments *arguments, Error *error)
{
    const char *window = argument(arguments, "window"), *budget = argument(arguments, "budget"),
               *planner = argument(arguments, "planner");
    PlanRequest request;
    if (!plan_request_parse(window, budget, planner, &request, error))
        return false;
    AUTO_JSON json_t *plan = NULL;
    if (arguments->operand_count) {
        plan = plan_from_file(arguments, &request, error);
    } else {
        AUTO_JSON json_t *body = json_pack("{s:s*, s:o, s:s*}", "window", window, "budget",
                                           json_figure(request.budget), "planner", planner);
        plan = plan_on_server(arguments, body, error);
    }
    return plan && plan_print(arguments, plan, error);
}

const Command plan_command = {
    .name = "plan",
    .operands = "[SITE]",
    .most_operands = 1,
    .summary = "say what to throttle, move or buy, and when",
    .details = "Gives a costed schedule, with its reasons. With a site file it needs no server.\n"
               "Without one, the server plans for its site and samples, and keeps the plan for\n"
               "you to approve; Ctrl-C cancels that work. docs/planning.md says how it decides.",
    .examples = "headroom plan examples/small.yaml\n"
                "headroom plan --window 30d --budget 20000\n"
                "headroom plan site.yaml --json > plan.json",
    .options =
        (const Option[]){{"window", "DURATION", "how far ahead (default: the site's, or 30d)"},
                         {"budget", "N", "for purchases (default: the site's, or 0)"},
                         {"planner", "NAME", "the method (default: smart)"},
                         SAMPLE_FILE_OPTIONS,
                         {0}},
    .run = run,
};
