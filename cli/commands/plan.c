#include <signal.h>
#include <time.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "cli/plan_view.h"
#include "cli/planning.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/textfile.h"

enum { POLL_NS = 100 * 1000 * 1000 };

static volatile sig_atomic_t interrupted;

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

static bool read_earlier(const Arguments *arguments, Plan *plan, Error *error)
{
    const char *path = argument(arguments, "earlier");
    if (!arguments->operand_count)
        return bad_input(error, "--earlier goes with a site file; the server knows its own plans");
    AUTO(buffer_free) Buffer text = {0};
    if (!textfile_read(path, &text, error))
        return false;
    AUTO_JSON json_t *json = json_parse(text.data, text.length, error);
    if (json && plan_from_json(json, plan, error))
        return true;
    error->kind = ERROR_BAD_INPUT;
    (void)error_at(error, "%s", path);
    return hint(error, "give --earlier what \"headroom plan --json\" printed");
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *request = planning_request(arguments, argument(arguments, "window"),
                                                 argument(arguments, "budget"), error);
    AUTO(plan_free) Plan earlier = {0};
    bool has_earlier = argument(arguments, "earlier");
    if (!request || (has_earlier && !read_earlier(arguments, &earlier, error)))
        return false;
    bool is_stored = !arguments->operand_count && !json_object_get(request, "what_if");
    if (!is_stored && argument(arguments, "html"))
        json_object_set_new(request, "course", json_true());
    AUTO_JSON json_t *plan =
        !is_stored ? planning_ask(arguments, request, has_earlier ? &earlier : NULL, error)
                   : plan_on_server(arguments, request, error);
    return plan && plan_add_course(arguments, plan, error) && plan_print(arguments, plan, error);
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
                "headroom plan examples/small.yaml --what-if 'grow: orders, factor: 2'\n"
                "headroom plan site.yaml --json > plan.json\n"
                "headroom plan examples/small.yaml --html > plan.html",
    .options =
        (const Option[]){
            {"window", "DURATION", "how far ahead (default: the site's, or 30d)"},
            {"budget", "N", "for purchases (default: the site's, or 0)"},
            HTML_OPTION,
            SEARCH_OPTIONS,
            {"earlier", "FILE", "keep this plan, from --json, unless a new one is clearly better"},
            SAMPLE_FILE_OPTIONS,
            {0}},
    .run = run,
};
