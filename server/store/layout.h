/*
 * What has happened to the site since it was written: workloads that moved and pools that came. The
 * site's file stays the administrator's, and these are laid over it.
 */
#pragma once

#include "common/sample.h"
#include "common/site.h"
#include "server/store/db.h"

bool layout_add_move(Db *db, const char *workload, const char *from, const char *to, Error *error);
bool layout_add_pool(Db *db, const Site *site, const CatalogItem *item, const char *name,
                     Error *error);

/* `notes`, which may be NULL, is told each difference that it makes. */
bool layout_apply(Db *db, Site *site, Sentences *notes, Error *error);
/* When `next` is about to replace `last`, both as written: where it speaks anew, it wins. */
bool layout_yield(Db *db, const Site *last, const Site *next, Error *error);

/* Gives each sample from before a move, if it names no pool, the pool that it ran on then. */
bool layout_place_samples(Db *db, SampleSet *samples, Error *error);
/* An object whose keys are the workloads that moved within so many seconds. NULL on error. */
json_t *layout_moved_within(Db *db, Time seconds, Error *error);
