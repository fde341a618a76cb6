/* Times as tools and spreadsheets write them. It refuses to guess what 03/04/2024 means. */
#pragma once

#include "collectors/files/format.h"

typedef struct {
    const Source *source;
    DateOrder order;   /* as far as the file itself has settled it */
    bool searched;     /* the whole file has been searched for a date that settles it */
    bool saw_zoneless; /* some time had no zone */
    Time previous;     /* tells apart the two passes of the hour that repeats in autumn */
    Time present;
} StampReader;

StampReader stamp_reader(const Source *source);
bool stamp_parse(StampReader *reader, const char *text, Time *time, Error *error);
/* Notes, if it is so, that times with no zone were taken as UTC. */
void stamp_note_assumptions(const StampReader *reader);
