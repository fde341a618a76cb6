/* headroomd --restore: a new private cluster, from a dump in pg_dump's custom format. */
#pragma once

#include "common/error.h"

/* It refuses a folder whose cluster holds anything. After a failure, that is still empty. */
bool restore_dump(const char *data_folder, const char *dump_path, Error *error);
