/* The forecasts and models that surges are measured against. They take long to make, so are kept.
 */
#pragma once

#include "planner/advisor/problem.h"
#include "server/execute/world.h"

/* Starts as {0}. */
typedef struct {
    StoredSite stored;
    Problem problem;
    Time made;
} Outlook;

/*
 * Makes it anew if it is old, or of another site. `surge_since` is when the earliest surge that is
 * under way began, or NO_TIME: what came after that is no forecast.
 */
bool outlook_refresh(Outlook *outlook, Db *db, const Situation *situation, Time surge_since,
                     const Progress *progress, Error *error);
void outlook_free(Outlook *outlook);
