/* A daemon's messages, one line each, on standard error. Any thread may write one. */
#pragma once

#include "common/error.h"

void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Logs a failure unless it is the `last` one again, and remembers it. No failure clears that. */
void log_once(Error *last, const Error *error);
