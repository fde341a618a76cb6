#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "cli/plan_view.h"

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *plan = plan_call(arguments, arguments->operands[0], NULL, error);
    if (!plan)
        return false;
    if (argument(arguments, "json") || json_object_get(plan, "actions"))
        return plan_print(arguments, plan, error);
    plan_explain_absence(plan, error);
    return false;
}

const Command show_command = {
    .name = "show",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "print one of the server's plans",
    .details = "Prints a plan as it was made, and its state. --json has every limit of every\n"
               "throttle, which the text sums up.",
    .examples = "headroom show 7\nheadroom show 7 --json",
    .run = run,
};
