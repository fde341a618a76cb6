/* What the routes of transfer.c's table share. */
#pragma once

#include "server/api/call.h"

Handler commit_import, apply_with_import, get_export;

/* Holds the import of the call's path for its transaction. If there is none, the status is 404. */
bool import_hold(Call *call, Error *error);
