/* pause, resume, confirm and speed: a person's hand on what is being carried out. */
#include <string.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "common/memory.h"
#include "common/units.h"

static bool switch_automation(const Arguments *arguments, const char *verb, const char *result,
                              Error *error)
{
    AUTO_JSON json_t *reply = client_post(arguments, verb, NULL, error);
    if (reply && !printed_as_json(arguments, reply))
        puts(result);
    return reply;
}

static bool pause_all(const Arguments *arguments, Error *error)
{
    return switch_automation(
        arguments, "pause",
        "Automation is paused: our limits are being lifted, moves are being stopped, and\n"
        "nothing will start. Go on with: headroom resume",
        error);
}

static bool resume_all(const Arguments *arguments, Error *error)
{
    return switch_automation(arguments, "resume", "Automation is running.", error);
}

/* Gives the plan afterwards, or NULL. */
static json_t *act_on_action(const Arguments *arguments, const char *verb, const json_t *body,
                             Error *error)
{
    const char *id = arguments->operands[0], *number = arguments->operands[1];
    if (!plan_id_check(id, error))
        return NULL;
    if (!*number || strlen(number) > 9 || number[strspn(number, "0123456789")]) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not an action's number", number);
        error_set_hint(error, "\"headroom show %s\" numbers an approved plan's actions", id);
        return NULL;
    }
    AUTO_FREE char *path = format_text("plans/%s/actions/%s/%s", id, number, verb);
    return client_post(arguments, path, body, error);
}

static bool confirm(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *plan = act_on_action(arguments, "confirm", NULL, error);
    if (plan && !printed_as_json(arguments, plan))
        printf("Action %s of plan %s counts as done.\n", arguments->operands[1],
               arguments->operands[0]);
    return plan;
}

static bool set_speed(const Arguments *arguments, Error *error)
{
    double speed;
    if (!bandwidth_parse(arguments->operands[2], &speed, error))
        return error_at(error, "speed");
    AUTO_JSON json_t *body = json_pack("{s:o}", "bytes_per_second", json_figure(speed));
    AUTO_JSON json_t *plan = act_on_action(arguments, "speed", body, error);
    if (plan && !printed_as_json(arguments, plan))
        printf("Action %s of plan %s now copies at up to %s/s.\n", arguments->operands[1],
               arguments->operands[0], size_phrase(speed).text);
    return plan;
}

const Command pause_command = {
    .name = "pause",
    .operands = "",
    .summary = "stop all automation, and lift Headroom's limits",
    .details = "Lifts every limit that Headroom set, stops moves and leaves their disks on their\n"
               "sources, and starts nothing more. Samples still arrive. It lasts until \"resume\".",
    .examples = "headroom pause --why 'array firmware upgrade'",
    .options = ONLY_WHY,
    .run = pause_all,
};

const Command resume_command = {
    .name = "resume",
    .operands = "",
    .summary = "end a pause",
    .details = "Throttles that are due hold again, and a move that was stopped starts afresh.",
    .examples = "headroom resume",
    .options = ONLY_WHY,
    .run = resume_all,
};

const Command confirm_command = {
    .name = "confirm",
    .operands = "ID ACTION",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "say that an ordered pool has come, or that you made a move",
    .details =
        "Marks a waiting order or move of an approved plan as done, so that what depends on\n"
        "it can start. \"headroom show ID\" gives the actions' numbers.",
    .examples = "headroom confirm 7 2 --why 'racked and formatted'",
    .options = ONLY_WHY,
    .run = confirm,
};

const Command speed_command = {
    .name = "speed",
    .operands = "ID ACTION RATE",
    .least_operands = 3,
    .most_operands = 3,
    .summary = "change how fast a move copies",
    .details = "Sets the speed of a move, before it starts or while it runs. A hook is told the\n"
               "speed only when it starts.",
    .examples = "headroom speed 7 3 20MiB/s",
    .options = ONLY_WHY,
    .run = set_speed,
};
