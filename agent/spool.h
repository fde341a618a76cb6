/* Samples that wait on disk while the server is away, in numbered CSV files, up to a bound. */
#pragma once

#include "common/error.h"
#include "common/text.h"

/* Starts with the first two set. */
typedef struct {
    const char *folder;
    double most_bytes;
    unsigned long long open; /* the file that this process is adding to; 0 if none */
    size_t open_bytes;
    size_t files_dropped;
} Spool;

/* `rows` have no header. Past the bound, the oldest files go. */
bool spool_add(Spool *spool, const Buffer *rows, Error *error);
/* The oldest file's whole lines, with their header. Gives its path, to be freed; or NULL. */
char *spool_oldest(Spool *spool, Buffer *csv);
