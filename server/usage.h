/* What headroomd's help, man page and completion say. */
#pragma once

#include "common/console/command.h"

extern const Program headroomd_program;

#define WEBHOOK_VARIABLE "HEADROOM_WEBHOOK"
#define POSTGRES_VARIABLE "HEADROOM_POSTGRES"
