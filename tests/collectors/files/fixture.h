#pragma once

#include "collectors/files/import.h"
#include "tests/support/support.h"

/* The samples of a file with this text, as sample CSV. To be freed. */
char *imported(const char *text, const ImportOptions *options);
/* Asserts that the text is bad input, with this in its message and a hint. */
void assert_not_imported(const char *text, const char *message);

/* What `headroom import --dry-run --csv` printed. It lasts until the test ends. */
typedef struct {
    int status;
    const char *out, *err; /* after a refusal, both are the message */
} Outcome;

/* Of a file with this text. `words` are more flags and files, and then NULL; it may be NULL. */
Outcome import_with(const char *text, const char *const *words);
#define IMPORT_WITH(text, ...) import_with((text), (const char *const[]){__VA_ARGS__, NULL})
void assert_same_samples(const char *text, const char *clean);
/* Asserts that the text is refused, by a message that names the flag. */
void assert_needs(const char *text, const char *flag);
