/* The times of one file. It refuses to guess what 03/04/2024 means. */
#pragma once

#include "collectors/files/import.h"
#include "common/textstream.h"

typedef struct {
    const TextStream *text;
    const ImportOptions *options;
    DateOrder order;   /* as far as the file itself has settled it */
    bool searched;     /* the whole file has been searched for a date that settles it */
    bool saw_zoneless; /* some time had no zone */
    Time present;
} StampReader;

StampReader stamp_reader(const TextStream *text, const ImportOptions *options);
/* `previous`, the series' last time or NO_TIME, tells apart the hour that repeats in autumn. */
bool stamp_parse(StampReader *reader, const char *text, Time previous, Time *time, Error *error);
/* For a time that came as a number. It must be from 1970 on, and not over a day from now. */
bool stamp_check(const StampReader *reader, double seconds, Error *error);
