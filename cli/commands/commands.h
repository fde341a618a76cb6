#pragma once

#include "common/console/command.h"

/* A command is a Command in a file of this folder, and one row in commands.c. */
extern const Command *const commands[]; /* ends with NULL */
extern const Option shared_options[];
extern const Program headroom_program;

extern const Command apply_command, import_command, status_command, plan_command, compare_command,
    place_command, plans_command, show_command, approve_command, reject_command, cancel_command,
    forecast_command, model_command, calibrate_command, simulate_command, control_command,
    why_command, pause_command, resume_command, confirm_command, speed_command, audit_command,
    enroll_command, revoke_command, agents_command, report_command, token_command, top_command,
    init_command, export_command;

extern const Command retention_command;

#define WHY_OPTION                                                                                 \
    {                                                                                              \
        "why", "TEXT", "your reason, for the audit log"                                            \
    }
#define ONLY_WHY ((const Option[]){WHY_OPTION, {0}})

#define HTML_OPTION                                                                                \
    {                                                                                              \
        "html", NULL, "print one page with pictures, which needs no other file"                    \
    }
