/* What the live controllers are doing, for the routes that show it. Each is NULL on error. */
#pragma once

#include "server/execute/world.h"

/* A list, as the site's pools. It needs only the world's site and situation. */
json_t *control_of_pools(Db *db, const World *world, Error *error);
/* {acting, watching, held, surges, alerts} */
json_t *control_summary(Db *db, const Site *site, Error *error);
