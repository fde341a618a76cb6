/* A daemon's messages, one line each, on standard error. Any thread may write one. */
#pragma once

void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
