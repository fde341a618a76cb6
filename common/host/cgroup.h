/* Finding cgroups. Headroom never creates, moves or mounts one. */
#pragma once

#include "common/error.h"

/* Where this host's I/O controller is: v2's root if it has `io`, else v1's blkio. To be freed. */
char *cgroup_io_root(void);
/* 1 or 2; or 0, with an error that is ERROR_ABSENT if the folder is not there. */
int cgroup_version(const char *folder, Error *error);
