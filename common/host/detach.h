/* Runs this same program again, as a process that does not end with this one. */
#pragma once

#include "common/error.h"

/* It inherits `lock`, a descriptor from lock_try, and so holds that lock from its first moment. */
bool detach_self(const char *command, const char *argument, int lock, Error *error);
