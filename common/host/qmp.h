/*
 * QEMU's machine protocol. A QMP socket serves one client at a time, so a connection lasts only for
 * one job: that leaves the socket free for the watchdog, and for an administrator.
 */
#pragma once

#include "common/json.h"

typedef struct {
    int socket; /* 0 if it is not open */
    const char *path;
    Buffer unread;
} Qmp;

/* The error is ERROR_ABSENT if no QEMU is there. */
bool qmp_open(Qmp *qmp, const char *path, Error *error);
void qmp_close(Qmp *qmp);

/* Each takes `arguments` over, which may be NULL. The first gives the result, or NULL. */
json_t *qmp_call(Qmp *qmp, const char *command, json_t *arguments, Error *error);
bool qmp_run(Qmp *qmp, const char *command, json_t *arguments, Error *error);

/* The disk's entry in the reply to query-block or query-blockstats; or NULL. */
json_t *qmp_query_disk(Qmp *qmp, const char *command, const char *disk, Error *error);
/* What settings call the disk of such an entry, to be freed. */
char *qmp_disk_name(const json_t *entry);
/* The real path of the file behind an entry of query-block, to be freed; NULL if it is no file. */
char *qmp_disk_file(const Qmp *qmp, const json_t *entry);
