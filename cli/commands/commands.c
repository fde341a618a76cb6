#include "cli/commands/commands.h"

/* In the order of an administrator's day, which is the order of `headroom --help`. */
/* clang-format off */
const Command *const commands[] = {
    &init_command, &apply_command, &import_command, &status_command, &top_command, &report_command,
    &plan_command, &compare_command, &place_command,
    &plans_command, &show_command, &approve_command, &reject_command, &cancel_command,
    &forecast_command, &model_command, &calibrate_command, &simulate_command,
    &enroll_command, &agents_command, &revoke_command, &control_command, &why_command,
    &pause_command, &resume_command, &confirm_command, &speed_command, &audit_command,
    &token_command, &retention_command, &export_command,
    NULL,
};
/* clang-format on */

const Option shared_options[] = {
    {"json", NULL, "print the result as JSON"},
    {"server", "URL", "the server to ask (default: $HEADROOM_SERVER)"},
    {"token-file", "FILE", "the file with its token (default: $HEADROOM_TOKEN_FILE)"},
    {"ca-file", "FILE", "trust only this for https (default: $HEADROOM_CA_FILE)"},
    {"help", NULL, "print this help"},
    {0},
};

const Program headroom_program = {
    .name = "headroom",
    .purpose = "Headroom says what to throttle, move or buy on shared storage, and when.",
    .examples = "headroom plan site.yaml --window 30d --budget 20000    # needs no server\n"
                "headroom apply site.yaml && headroom import history.csv && headroom plan",
    .commands = commands,
    .shared_options = shared_options,
};
