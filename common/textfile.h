/* People's files as clean UTF-8, whole. textstream.h reads large ones. */
#pragma once

#include "common/error.h"
#include "common/text.h"

/*
 * Reads a whole file into an empty buffer, as UTF-8 with no byte-order mark, no NUL, and lines
 * that end in "\n". It may have been saved as UTF-8, UTF-16 or Windows-1252, and gzipped. The path
 * "-" is standard input. Errors name the path.
 */
bool textfile_read(const char *path, Buffer *text, Error *error);
/* The same, in place, for bytes that came some other way. They are not unpacked. */
bool textfile_decode(Buffer *text, const char *label, Error *error);
