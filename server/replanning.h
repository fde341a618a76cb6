/* The server's own plans: when it asks for one, and when it approves one. */
#pragma once

#include "server/chore.h"

ChoreStep replanning_step;
