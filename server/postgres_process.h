/* Finds PostgreSQL's programs, and runs them as children that cannot outlive the server. */
#pragma once

#include <sys/types.h>

#include "common/error.h"

typedef struct {
    char *programs; /* their folder */
    uid_t user;
    gid_t group;
    int log; /* a descriptor for their output */
} PostgresSetup;

/* Stands for the cluster's folder among a program's arguments. */
extern const char cluster_folder_argument[];

/* The major version that made it, or 0 if there is no cluster. */
int postgres_version_of(const char *cluster_path);
/* Those that the user chose; or of the version that made the cluster; or else the newest. */
bool postgres_find_programs(const char *cluster_path, PostgresSetup *setup, Error *error);
/* PostgreSQL refuses to run as root, so root hands it to the cluster's owner or a system user. */
bool postgres_choose_user(const char *cluster_path, PostgresSetup *setup, Error *error);

/* `argv` begins with the program's bare name. Call it from the main thread. -1 on error. */
pid_t postgres_spawn(const PostgresSetup *setup, const char *cluster_path, const char *const *argv,
                     Error *error);
