/* Whether an action can start. Each gives the reason that it cannot, to be freed, or else NULL. */
#pragma once

#include "server/execute/world.h"

/* Its kind's mode, or a pause, keeps it from running. */
char *check_permission(const World *world, const Step *step);
/* Otherwise `*host` is an agent that can carry it out. */
char *check_agents(const World *world, const Action *action, const char **host);
/* The change windows, and the other moves. */
char *check_turn(const World *world, const Action *action);
/* The site no longer is as the plan took it to be. Waiting will not help. */
char *check_preconditions(const World *world, const Action *action);
