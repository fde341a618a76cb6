/* Space that is used, and space that is free. */
#pragma once

#include <stdatomic.h>

/*
 * Of a file, a block device, the filesystem mounted there, or else all that a folder holds, which
 * can take long. NaN if it cannot be had, or once `stop`, which may be NULL, is set.
 */
double space_used(const char *path, const atomic_bool *stop);
/* On the filesystem that holds the path; NaN if it cannot be had. */
double filesystem_used(const char *path);
double filesystem_free(const char *path);
