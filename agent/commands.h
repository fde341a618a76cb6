/* The commands of headroom-agent. */
#pragma once

#include "common/console/command.h"

extern const Program agent_program;
extern const Command discover_command, gate_command;
