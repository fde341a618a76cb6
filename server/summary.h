/*
 * The part of `status` whose cost grows with the fleet. For a large site it is made every few
 * seconds, so that asking costs the same at any size. For any other it is made when it is asked
 * for.
 */
#pragma once

#include "server/store/db.h"

#define SUMMARY_EVERY_S 5.0

/* {as_of, site, samples, models, execution, control, notes}, to change at will. NULL on error. */
json_t *summary_get(Db *db, Error *error);

bool summary_refresh(Db *db, Error *error);
void summary_forget(void);
