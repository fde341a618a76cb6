/* Keeps the models in step with the site and the samples. */
#pragma once

#include "planner/model/models.h"
#include "server/chore.h"
#include "server/store/inputs.h"

ChoreStep learning_step;

/* The stored models if they are of these inputs; else it learns and stores them. */
bool models_of_inputs(Db *db, const Inputs *inputs, const Progress *progress, Models *models,
                      Error *error);
bool models_of_now(Db *db, const Progress *progress, Models *models, Error *error);
