/* Growing strings, and small jobs on UTF-8 text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. `data` is NULL until something is appended, and ends in a NUL after that. */
typedef struct {
    char *data;
    size_t length, capacity;
} Buffer;

void buffer_append(Buffer *buffer, const char *bytes, size_t length);
void buffer_add(Buffer *buffer, const char *text);
void buffer_format(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The text so far, never NULL, for the caller to free. The buffer starts again. */
char *buffer_take(Buffer *buffer);
void buffer_free(Buffer *buffer);

/* A short text by value, to use within one statement: printf("%s", size_phrase(bytes).text). */
typedef struct {
    char text[64];
} Phrase;

Phrase phrase(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Things to tell a person, in order. Starts as {0}. */
typedef struct {
    char **items;
    size_t count;
} Sentences;

/* Does nothing if `sentences` is NULL. */
void sentences_add(Sentences *sentences, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void sentences_free(Sentences *sentences);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

bool text_equal(const char *a, const char *b); /* either may be NULL */
bool text_starts_with(const char *text, const char *prefix);
const char *text_next_line(const char *text); /* or its end */
char *text_trim(char *text);                  /* in place */
bool text_is_utf8(const char *text, size_t length);
/* Replaces control characters and broken UTF-8 with '?'. */
void text_make_printable(char *text);
bool text_is_printable(const char *text);
size_t text_width(const char *text);    /* in a terminal's columns */
size_t character_width(const char *at); /* of the one that starts there; 0 inside one */

/* The choice that `word` is most likely a slip for, or NULL if none is near. */
const char *text_nearest(const char *word, const char *const *choices, size_t count);
/* `"a", "b" and "c"`, or `a, b and c`; past `most` items it ends `and 7 more`. To be freed. */
char *text_list(const char *const *items, size_t count, size_t most, bool quoted);
