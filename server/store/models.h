/* The models that were last learned. They can always be learned again from the inputs. */
#pragma once

#include "planner/model/models.h"
#include "server/store/db.h"

#define END_OF_REVISIONS INT64_MAX

/* `found` is false unless they are there, can be read, and are of a revision within these. */
bool load_models(Db *db, int64_t least, int64_t most, Models *models, bool *found, Error *error);
/* Keeps the stored ones if they are of a later revision. */
bool store_models(Db *db, int64_t revision, const Models *models, Error *error);
bool models_are_current(Db *db, bool *current, Error *error);
