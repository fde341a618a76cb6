/* What depends on whether a person is watching. */
#pragma once

#include <stdio.h>

#include "common/progress.h"

/* Draws one line on standard error, if that is a terminal and the work is not instant. */
extern const Progress terminal_progress;
/* The same line, at once, for a wait whose length is unknown. */
void progress_announce(const char *stage);
/* Call before printing anything else. */
void progress_clear(void);

/* The columns of standard output, or 0 if it is not a terminal and COLUMNS is not set. */
size_t terminal_width(void);

typedef enum { TONE_PLAIN, TONE_STRONG, TONE_FAINT, TONE_GOOD, TONE_WARNING, TONE_BAD } Tone;

/* In colour only if `out` is a terminal that has it, and NO_COLOR is unset or empty. */
void print_toned(FILE *out, Tone tone, const char *text);
