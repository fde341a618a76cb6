/* Keeps the models in step with the site and the samples. */
#pragma once

#include "planner/model/models.h"
#include "server/chore.h"
#include "server/store/inputs.h"

/* Starts as {0}. The pause doubles for as long as the inputs keep changing. */
typedef struct {
    double pause_s, rested_at_s;
} Pace;

ChoreStep learning_step; /* its context is a Pace */

/* The stored models if they are of these inputs; else it learns and stores them. */
bool models_of_inputs(Db *db, const Inputs *inputs, const Progress *progress, Models *models,
                      Error *error);
bool models_of_now(Db *db, const Progress *progress, Models *models, Error *error);
