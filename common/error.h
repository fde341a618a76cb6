/*
 * A function that can fail returns false and fills an Error. The message is a lowercase statement
 * that names the place and the thing and quotes the value; the hint says what to do about it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    ERROR_NONE,
    ERROR_FAILED,    /* something broke while running: exit status 1 */
    ERROR_BAD_INPUT, /* bad usage or bad input: exit status 2 */
    ERROR_CANCELLED,
    ERROR_ABSENT, /* a failure because the cgroup or guest is not there at all */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
    char hint[512];
} Error;

#define ERROR_FORMAT(at) __attribute__((format(printf, (at), (at) + 1)))

void error_set(Error *error, ErrorKind kind, const char *format, ...) ERROR_FORMAT(3);
void error_set_hint(Error *error, const char *format, ...) ERROR_FORMAT(2);
void error_set_prefix(Error *error, const char *format, ...) ERROR_FORMAT(2);

static inline bool error_result(void)
{
    return false;
}

/* Each of these is false, for `return fail(...)`. They are macros so that analysers see that. */
#define fail(error, ...) (error_set((error), ERROR_FAILED, __VA_ARGS__), error_result())
#define bad_input(error, ...) (error_set((error), ERROR_BAD_INPUT, __VA_ARGS__), error_result())
#define absent(error, ...) (error_set((error), ERROR_ABSENT, __VA_ARGS__), error_result())
#define hint(error, ...) (error_set_hint((error), __VA_ARGS__), error_result())
/* Puts "PREFIX: " before the message, such as `error_at(error, "%s:%zu", file, line)`. */
#define error_at(error, ...) (error_set_prefix((error), __VA_ARGS__), error_result())

/* Prints "PROGRAM: message" and the hint to standard error. Returns the exit status. */
int error_report(const Error *error, const char *program);
