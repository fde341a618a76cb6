#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "cli/plan_view.h"
#include "cli/watch.h"
#include "common/console/terminal.h"
#include "common/memory.h"

static bool add_observed(const Arguments *arguments, json_t *plan, Error *error)
{
    if (!json_get_text(plan, "approved"))
        return true;
    AUTO_FREE char *path = format_text("plans/%s/observed", json_get_text(plan, "id"));
    progress_announce("comparing with the samples");
    json_t *observed = client_get(arguments, path, error);
    return observed && json_object_set_new(plan, "observed", observed) == 0;
}

static bool run(const Arguments *arguments, Error *error)
{
    const char *id = arguments->operands[0];
    bool watch = argument(arguments, "watch");
    if (watch && argument(arguments, "html"))
        return bad_input(error, "--watch and --html cannot be used together");
    AUTO_JSON json_t *plan =
        watch ? plan_watch(arguments, id, error) : plan_call(arguments, id, NULL, error);
    if (!plan || !add_observed(arguments, plan, error) || !plan_add_course(arguments, plan, error))
        return false;
    bool can_print = argument(arguments, "json") || json_object_get(plan, "actions");
    if (can_print && watch && !argument(arguments, "json") && json_object_get(plan, "execution"))
        puts("");
    if (can_print && !plan_print(arguments, plan, error))
        return false;
    if (can_print && !(watch && json_get_text(plan, "failure")))
        return true;
    plan_explain_absence(plan, error);
    return false;
}

const Command show_command = {
    .name = "show",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "print one of the server's plans, and how it is going",
    .details =
        "Prints a plan as it was made. Once it is approved, this adds the state of each\n"
        "action, and the loss observed beside the loss predicted. --json has every limit of\n"
        "every throttle, which the text sums up.",
    .examples = "headroom show 7\nheadroom show 7 --watch\nheadroom show 7 --json\nheadroom show 7 "
                "--html > plan.html",
    .options = (const Option[]){{"watch", NULL, "follow it to its end; exit 1 if it failed"},
                                HTML_OPTION,
                                {0}},
    .run = run,
};
