/* What the agent tells the server of itself. docs/api.md has the format. */
#pragma once

#include "agent/tasks.h"

json_t *report_of(const Host *host, const Tasks *tasks);
