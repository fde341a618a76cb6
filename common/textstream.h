/* The one place where people's files become clean UTF-8, a block at a time. */
#pragma once

#include "common/error.h"
#include "common/text.h"

typedef struct TextDecoder TextDecoder;

/*
 * The text has no byte-order mark and no NUL, and its lines end in "\n". It may have been saved as
 * UTF-8, UTF-16 or Windows-1252, and a file may be gzipped. A fault ends the text early, so ask
 * textstream_check before believing in its end.
 */
typedef struct {
    const char *label;
    char *at;    /* what is decoded and not yet taken; it is the reader's to move and to change */
    size_t line; /* the number of the line last taken */
    bool is_cut; /* that line had no end */
    TextDecoder *decoder;
} TextStream;

/* The path "-" is standard input. If it is to be read `again`, a pipe is first saved to disk. */
bool textstream_open(TextStream *stream, const char *path, bool again, Error *error);
/* The bytes must outlast it. */
TextStream textstream_of(const char *bytes, size_t length, const char *label);
/* A second reader of the same text, from its start. Close it before the first. */
TextStream textstream_again(const TextStream *stream);
void textstream_close(TextStream *stream);

/* Adds to what `at` holds, which may move. False at the end. */
bool textstream_more(TextStream *stream);
/* With no line end, or NULL after the last. It lasts until the stream is next read. */
char *textstream_line(TextStream *stream);
bool textstream_check(const TextStream *stream, Error *error);
double textstream_share(const TextStream *stream); /* of the file that has been read */

/* A file with no name, in $TMPDIR or /tmp, that goes when it is closed. -1 on error. */
int temporary_open(Error *error);
bool temporary_write(int file, const char *bytes, size_t length, Error *error);
