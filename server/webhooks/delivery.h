/* Sends one receiver its events, in order, and tries again when that fails. */
#pragma once

#include "server/chore.h"

/* Its context is the Receiver. */
ChoreStep delivery_step;
