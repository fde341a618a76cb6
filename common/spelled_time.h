/* Times as people, spreadsheets and locales spell them. It never guesses what 03/04/2024 means. */
#pragma once

#include "common/timestamp.h"

typedef enum { DATES_UNSTATED, DATES_DAY_FIRST, DATES_MONTH_FIRST } DateOrder;

typedef struct {
    int year, first, second; /* the last two are the day and the month, in `order` */
    DateOrder order;         /* as far as this text shows it */
    bool is_numeric;         /* like 03/04/2024, so its order is a matter of the file's habit */
    int hour, minute, seconds;
    enum { ZONE_NONE, ZONE_KNOWN, ZONE_NAMED } zone; /* a name such as IST may be several zones */
    Time offset;
    Time unix_time; /* in place of all the rest; or NO_TIME */
} SpelledTime;

/* The whole text is a date, perhaps with a time of day, or a Unix time from 2001 on. */
bool spelled_time_parse(const char *text, SpelledTime *spelled);
bool spelled_time_is_ambiguous(const SpelledTime *spelled);
/* With no known zone, as if it were UTC. `habit` orders a numeric date. False if there is none. */
bool spelled_time_resolve(const SpelledTime *spelled, DateOrder habit, Time *time);
