/* Reads samples from files, in whichever known format each is. docs/import.md has the rules. */
#pragma once

#include "common/progress.h"
#include "common/sample_csv.h"
#include "common/spelled_time.h"

/* {0} gives the defaults. */
typedef struct {
    DateOrder date_order;
    bool local_time;  /* a time with no zone is in this process's zone, not UTC */
    Sentences *notes; /* receives what was understood, assumed or left out; may be NULL */
    const Progress *progress;
    Time as_of;             /* a later present than the clock's, for a what-if that starts then */
    const Names *workloads; /* a site's, which are not left out as layers or totals; may be NULL */
    bool is_posted;         /* it was sent to a server as it is */
    /* The rest are the flags of the same names. */
    Sentences columns, keep, pools;
    const char *name, *began;
    Time interval;
    double request_bytes;
    char decimal_mark;
    size_t run_bytes; /* how much is sorted in memory at once; a few megabytes unless set */
} ImportOptions;

/*
 * Each adds to the set and sorts it, and refuses a time over a day in the future. After a failure
 * the set is only fit to be freed.
 */
bool import_file(const char *path, const ImportOptions *options, SampleSet *samples, Error *error);
bool import_files(const char *const *paths, size_t count, const ImportOptions *options,
                  SampleSet *samples, Error *error);
/* `text` has been through textfile_decode; `label` names it in errors. */
bool import_text(const char *text, const char *label, const ImportOptions *options,
                 SampleSet *samples, Error *error);

typedef struct Harvest Harvest;

/* The same samples, one at a time, in memory that does not grow with their number. */
typedef struct {
    Names names;
    size_t count;
    SampleColumns columns; /* that are in use */
    Time end;              /* of the last interval */
    Time shift;            /* the caller's, to add to each time */
    Harvest *harvest;
} Import;

/* Reads all the files, so that nothing but the disk can fail later. Always call import_close. */
bool import_open(Import *import, const char *const *paths, size_t count,
                 const ImportOptions *options, Error *error);
void import_close(Import *import);

typedef bool SampleVisitor(void *context, const Sample *sample, Error *error);
/* In the order of a sorted SampleSet. It stops if `visit` fails. */
bool import_each(Import *import, SampleVisitor *visit, void *context, Error *error);
