#pragma once

#include "cli/command.h"

extern const Command apply_command, import_command, status_command, plan_command, plans_command,
    show_command, approve_command, reject_command, cancel_command, forecast_command, model_command;
