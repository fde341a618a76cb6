#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

/* Messages quote bad input, so they are made safe for a terminal and for JSON. */
static void write_printable(char *into, size_t size, const char *format, va_list arguments)
{
    vsnprintf(into, size, format, arguments);
    text_make_printable(into);
}

void error_set(Error *error, ErrorKind kind, const char *format, ...)
{
    Error fresh = {.kind = kind}; /* the arguments may point into `error` */
    va_list arguments;
    va_start(arguments, format);
    write_printable(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void error_set_hint(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_printable(error->hint, sizeof error->hint, format, arguments);
    va_end(arguments);
}

void error_set_prefix(Error *error, const char *format, ...)
{
    char prefix[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    write_printable(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    Error inner = *error;
    error_set(error, inner.kind, "%s: %s", prefix, inner.message);
    memcpy(error->hint, inner.hint, sizeof inner.hint);
}

int error_report(const Error *error, const char *program)
{
    fprintf(stderr, "%s: %s\n", program, error->message);
    if (error->hint[0])
        fprintf(stderr, "hint: %s\n", error->hint);
    return error->kind == ERROR_BAD_INPUT ? 2 : 1;
}
