/* Reads samples from files, in whichever known format each is. */
#pragma once

#include "common/progress.h"
#include "common/sample.h"

typedef enum { DATES_UNSTATED, DATES_DAY_FIRST, DATES_MONTH_FIRST } DateOrder;

/* {0} gives the defaults. */
typedef struct {
    DateOrder date_order;
    bool local_time;  /* a time with no zone is in this process's zone, not UTC */
    Sentences *notes; /* receives what was assumed or left out; may be NULL */
    const Progress *progress;
    Time as_of; /* a later present than the clock's, for a what-if that starts then */
} ImportOptions;

/*
 * Each adds to the set and sorts it, and refuses a time over a day in the future. After a failure
 * the set is only fit to be freed.
 */
bool import_file(const char *path, const ImportOptions *options, SampleSet *samples, Error *error);
/* `text` has been through textfile_decode; `label` names it in errors. */
bool import_text(const char *text, const char *label, const ImportOptions *options,
                 SampleSet *samples, Error *error);
