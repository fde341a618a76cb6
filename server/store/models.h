/* The models that were last learned. They can always be learned again from the inputs. */
#pragma once

#include "planner/model/models.h"
#include "server/store/db.h"

#define LATEST_REVISION (-1)
#define ANY_REVISION (-2)

/* `found` is false unless models of that revision of the inputs are there, and can be read. */
bool load_models(Db *db, int64_t revision, Models *models, bool *found, Error *error);
/* Keeps the stored ones if they are of a later revision. */
bool store_models(Db *db, int64_t revision, const Models *models, Error *error);
bool models_are_current(Db *db, bool *current, Error *error);
/* A number that changes when the stored models do. */
bool models_stamp(Db *db, int64_t *stamp, Error *error);
