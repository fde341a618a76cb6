/* A controller's decisions, in plain words. */
#pragma once

#include "planner/control/zone.h"

/* Why the step that has just run changed this client's limit; NULL if it did not. To be freed. */
char *explain_limit(const Zone *zone, const Client *client);
/* What a person should look into. */
void explain_alerts(const Zone *zone, Sentences *alerts);
