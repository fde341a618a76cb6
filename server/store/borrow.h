/*
 * The site and the models, read once for the whole process: a fleet's take tens of megabytes and
 * much of a second to parse. Threads share them, so nothing may change one.
 */
#pragma once

#include "planner/model/models.h"
#include "server/store/inputs.h"

/* As load_site and load_models would give them now, and empty if there are none. NULL on error. */
const StoredSite *site_borrow(Db *db, Error *error);
const Models *models_borrow(Db *db, Error *error);
/* Each sets the pointer to NULL, which it may be already. */
void site_return(const StoredSite **stored);
void models_return(const Models **models);

void borrowed_forget(void); /* once no other thread runs */
