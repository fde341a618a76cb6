/* The one place where people's files become clean UTF-8. */
#pragma once

#include "common/error.h"
#include "common/text.h"

/*
 * Reads a whole file into an empty buffer, as UTF-8 with no byte-order mark, no NUL, and lines
 * that end in "\n". It may have been saved as UTF-8, UTF-16 or Windows-1252. The path "-" is
 * standard input. Errors name the path.
 */
bool textfile_read(const char *path, Buffer *text, Error *error);
/* The same, in place, for bytes that came some other way. */
bool textfile_decode(Buffer *text, const char *label, Error *error);
