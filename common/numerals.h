/* Numbers with decimal commas and thousands marks. It never guesses what 1,234 means. */
#pragma once

#include "common/error.h"

/* The habits of one file. Starts as {0}, or with either of the first two set. */
typedef struct {
    char decimal_mark;   /* '.' or ',', if someone has said */
    bool expects_commas; /* as semicolons between cells suggest */
    /* Of the point and the comma: seen as the decimal mark, and seen where it may not be one. */
    bool certain[2], doubtful[2];
    char shown_mark; /* the decimal one, once a number such as 1,234.5 has shown both */
} Numerals;

typedef enum { NUMERAL_READ, NUMERAL_NONE, NUMERAL_AMBIGUOUS } NumeralResult;

/* The whole text is one number. */
NumeralResult numeral_parse(Numerals *numerals, const char *text, double *number);
/* Whether the mark in a number that begins the text is placed as in 1,234. */
bool numeral_may_be_thousands(const char *text, const char *mark);
