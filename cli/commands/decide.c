/* approve, reject and cancel, which differ only in the verb that they send. */
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "cli/plan_view.h"
#include "common/console/table.h"
#include "common/memory.h"

static void print_notes(const json_t *plan)
{
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(plan, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "", notes.items[i]);
}

static bool decide(const Arguments *arguments, const char *verb, Error *error)
{
    AUTO_JSON json_t *plan = plan_call(arguments, arguments->operands[0], verb, error);
    if (!plan || printed_as_json(arguments, plan))
        return plan;
    printf("Plan %s is %s.\n", json_get_text(plan, "id"), json_get_text(plan, "state"));
    print_notes(plan);
    return true;
}

static bool preview(const Arguments *arguments, Error *error)
{
    AUTO_FREE char *path = format_text("plans/%s/dry-run", arguments->operands[0]);
    AUTO_JSON json_t *json =
        plan_id_check(arguments->operands[0], error) ? client_get(arguments, path, error) : NULL;
    AUTO(plan_free) Plan plan = {0};
    if (!json || printed_as_json(arguments, json))
        return json;
    if (!plan_from_json(json, &plan, error))
        return false;
    dry_run_print(json, &plan);
    print_notes(json);
    return true;
}

static bool approve(const Arguments *arguments, Error *error)
{
    return argument(arguments, "dry-run") ? preview(arguments, error)
                                          : decide(arguments, "approve", error);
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
    .summary = "have a proposed plan carried out",
    .details =
        "Approves exactly the actions that \"headroom show ID\" prints, and agents carry them\n"
        "out as they fall due. It supersedes any plan approved before. A plan is refused as\n"
        "stale if the site has changed or a workload has moved since it was made, or its\n"
        "window has run out.",
    .examples = "headroom approve 7 --dry-run\nheadroom approve 7 --why 'change 4711'",
    .options =
        (const Option[]){{"dry-run", NULL, "only say what would run, and where"}, WHY_OPTION, {0}},
    .run = approve,
};

const Command reject_command = {
    .name = "reject",
    TAKES_AN_ID,
    .summary = "turn a proposed plan down",
    .details = "Rejects a proposed plan. It stays in the list, and can no longer be approved.",
    .examples = "headroom reject 7",
    .options = ONLY_WHY,
    .run = reject,
};

const Command cancel_command = {
    .name = "cancel",
    TAKES_AN_ID,
    .summary = "stop the work on a plan, or withdraw one",
    .details = "Stops a plan that is still being made, or withdraws a proposed or approved one.\n"
               "What has not started never will, its limits are lifted, and a move under way is\n"
               "stopped with the disk whole on its source.",
    .examples = "headroom cancel 7",
    .options = ONLY_WHY,
    .run = cancel,
};
