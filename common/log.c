#include "common/log.h"

#include <errno.h>
#include <stdio.h>

#include "common/memory.h"
#include "common/text.h"

void log_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *line = format_text_list(format, arguments);
    va_end(arguments);
    text_make_printable(line);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, line);
}

void log_once(Error *last, const Error *error)
{
    if (error->kind != ERROR_NONE && error->kind != ERROR_CANCELLED &&
        !text_equal(error->message, last->message))
        log_line("%s", error->message);
    *last = *error;
}
