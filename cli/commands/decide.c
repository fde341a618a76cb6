/* approve, reject and cancel, which differ only in the verb that they send. */
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "common/console/table.h"
#include "common/memory.h"

static bool decide(const Arguments *arguments, const char *verb, Error *error)
{
    AUTO_JSON json_t *plan = plan_call(arguments, arguments->operands[0], verb, error);
    if (!plan || printed_as_json(arguments, plan))
        return plan;
    printf("Plan %s is %s.\n", json_get_text(plan, "id"), json_get_text(plan, "state"));
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(plan, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "", notes.items[i]);
    return true;
}

static bool approve(const Arguments *arguments, Error *error)
{
    return decide(arguments, "approve", error);
}

static bool reject(const Arguments *arguments, Error *error)
{
    return decide(arguments, "reject", error);
}

static bool cancel(const Arguments *arguments, Error *error)
{
    return decide(arguments, "cancel", error);
}

#define TAKES_AN_ID .operands = "ID", .least_operands = 1, .most_operands = 1

const Command approve_command = {
    .name = "approve",
    TAKES_AN_ID,
    .summary = "make a proposed plan the one in force",
    .details = "Approves exactly the actions that \"headroom show ID\" prints. It supersedes any\n"
               "plan approved before. A plan is refused as stale if the site has changed since it\n"
               "was made, or its window has since run out.",
    .examples = "headroom approve 7",
    .run = approve,
};

const Command reject_command = {
    .name = "reject",
    TAKES_AN_ID,
    .summary = "turn a proposed plan down",
    .details = "Rejects a proposed plan. It stays in the list, and can no longer be approved.",
    .examples = "headroom reject 7",
    .run = reject,
};

const Command cancel_command = {
    .name = "cancel",
    TAKES_AN_ID,
    .summary = "stop the work on a plan, or withdraw one",
    .details = "Stops a plan that is still being made, or withdraws a proposed or approved one.",
    .examples = "headroom cancel 7",
    .run = cancel,
};
