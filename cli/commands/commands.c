#include "cli/commands/commands.h"

/* In the order of an administrator's day, which is the order of `headroom --help`. */
const Command *const commands[] = {
    &apply_command,  &import_command,   &status_command,  &plan_command,
    &plans_command,  &show_command,     &approve_command, &reject_command,
    &cancel_command, &forecast_command, &model_command,   NULL,
};
