/* What a request's line and headers say: its route, and who it claims to be from. */
#pragma once

#include "server/api/lane.h"

/* Sets the job's route, how it is run, and the parts of its path. There is always a route. */
void job_find_route(Job *job, const char *method, const char *path);
/* Either header may be NULL. The call has the admin's digest already. */
void job_take_credentials(Job *job, const char *authorization, const char *cookies);
