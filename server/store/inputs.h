/* The site and the samples: what models and plans are made from. */
#pragma once

#include "common/sample.h"
#include "common/site.h"
#include "server/store/db.h"

/* Opens a transaction for changing them, once any other writer has finished. */
bool inputs_begin_change(Db *db, Error *error);
bool inputs_commit(Db *db, bool changed, Error *error);
bool inputs_revision(Db *db, int64_t *revision, Error *error); /* it counts their changes */

/* Each runs inside such a transaction. */
bool store_site(Db *db, const char *source, bool *changed, Error *error);
/*
 * One of an import's sorted sets. `months` starts as {0}, and is kept between them. `stored` counts
 * those that were new, or changed a figure.
 */
bool store_more_samples(Db *db, const SampleSet *samples, Names *months, size_t *stored,
                        Error *error);

/* The same for an agent, in a transaction of its own, which waits only for that host's others. */
bool store_host_samples(Db *db, const char *host, const SampleSet *samples, size_t *stored,
                        Error *error);

typedef struct {
    int64_t id; /* 0 if no site was ever applied; `site` is then empty */
    Time applied;
    char *source;
    Site site;
    int64_t layout;        /* of the moves and purchases that were laid over it */
    Sentences differences; /* that those make */
} StoredSite;

/* As it was written, and as things stand. */
bool load_written_site(Db *db, StoredSite *stored, Error *error);
bool load_site(Db *db, StoredSite *stored, Error *error);
void stored_site_free(StoredSite *stored);

/* About 2 GiB, and 60 MiB for what the server does unasked. sample_depth.h keeps to them. */
enum { ROWS_FOR_A_PLAN = 10000000, ROWS_FOR_LEARNING = 300000 };

/*
 * Each series from half a year before its last sample, or before `start` if that is sooner, which
 * is more than any forecast or model looks at. `start` may be NO_TIME. The set comes sorted.
 */
bool load_samples(Db *db, Time start, SampleSet *samples, Error *error);
/* Only those of `count` of the site's workloads, from `first` on. */
bool load_samples_of(Db *db, const Site *site, size_t first, size_t count, SampleSet *samples,
                     Error *error);
/* As load_samples, within a transaction that began with SQL_BEGIN_READING. */
bool read_samples(Db *db, Time start, size_t most_rows, SampleSet *samples, Error *error);
/*
 * The next few thousand samples as they were stored, or the roll-ups of those that are gone. The
 * hosts of a workload are added up; or, with `host`, only the workloads that have several are
 * given, one host at a time.
 */
typedef struct {
    int64_t series; /* {0} is the start, and `series` is 0 again after the end */
    Time after;
} SampleCursor;

bool load_sample_page(Db *db, SampleCursor *cursor, SampleSet *samples, Buffer *host, Error *error);

/* {count, workloads, first, last, names}, where `names` lists the workloads. NULL on error. */
json_t *load_sample_summary(Db *db, Error *error);

/* {workload: {latency field: what this share of its last `seconds` exceeded}}. NULL on error. */
json_t *load_lasting_latencies(Db *db, Time seconds, double share, Error *error);

/* Both, as they stood at one moment. */
typedef struct {
    int64_t revision;
    StoredSite stored;
    SampleSet samples;
} Inputs;

bool load_inputs(Db *db, Inputs *inputs, Error *error);
bool load_inputs_within(Db *db, size_t most_rows, Inputs *inputs, Error *error);
void inputs_free(Inputs *inputs);
