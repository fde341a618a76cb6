/* Instants, in whole seconds since 1970, UTC. */
#pragma once

#include <stdint.h>

#include "common/error.h"
#include "common/text.h"

typedef int64_t Time;

#define NO_TIME INT64_MIN
#define END_OF_TIME INT64_MAX

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, WEEK = 7 * DAY };

/*
 * RFC 3339, and its unambiguous neighbours: a space for the T, no seconds, a date alone, an offset
 * without its colon. No zone means UTC. A fraction of a second is dropped.
 */
bool time_parse(const char *text, Time *time, Error *error);
/* False if there is no such day or time of day, or the year is not from 1970 to 9999. */
bool time_from_parts(int year, int month, int day, int hour, int minute, int second, Time *time);

Phrase time_rfc3339(Time time);  /* "2026-01-05T22:00:00Z" */
Phrase date_phrase(Time time);   /* "5 Jan 2026" */
Phrase moment_phrase(Time time); /* "5 Jan 22:00" */
/* The same, and with the year if it is one of the moments of a `window` long enough to need it. */
Phrase moment_phrase_in(Time time, Time window);
/* Leaves out what goes without saying: "5 Jan", "5 Jan to 7 Jan", "5 Jan 00:00 to 00:06". */
Phrase brief_moment_phrase(Time time, Time window);
Phrase span_phrase(Time start, Time end, Time window);

Time time_floor(Time time, Time step);
Time time_ceil(Time time, Time step);

/* The longest that divides both. 0 stands for any. */
static inline Time time_common_step(Time a, Time b)
{
    return b ? time_common_step(b, a % b) : a;
}

/* For qsort. */
static inline int compare_times(const void *left, const void *right)
{
    Time a = *(const Time *)left, b = *(const Time *)right;
    return (a > b) - (a < b);
}

static inline Time time_min(Time a, Time b)
{
    return a < b ? a : b;
}

static inline Time time_max(Time a, Time b)
{
    return a > b ? a : b;
}
