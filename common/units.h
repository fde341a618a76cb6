/* Numbers, durations and sizes, as people write and read them. */
#pragma once

#include "common/error.h"
#include "common/text.h"

#define KIB 1024.0
#define MIB (1024.0 * KIB)
#define GIB (1024.0 * MIB)
#define TIB (1024.0 * GIB)

/* The whole text is one finite decimal number. */
bool number_parse(const char *text, double *number);

/* Each needs a unit and refuses a negative amount. The caller adds the place to the error. */
bool duration_parse(const char *text, double *seconds, Error *error);
bool size_parse(const char *text, double *bytes, Error *error);
bool bandwidth_parse(const char *text, double *bytes_per_second, Error *error);

Phrase duration_phrase(double seconds); /* "0.5 ms", "20 min", "55 h", "30 days" */
Phrase size_phrase(double bytes);       /* "60 GiB" */
Phrase number_phrase(double number);    /* "41,200", "12.5", "0.03" */
