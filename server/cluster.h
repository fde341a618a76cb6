/* The private PostgreSQL cluster. It listens only on a socket in its own, private folder. */
#pragma once

#include "server/postgres_process.h"

/* Starts as {0}. */
typedef struct {
    PostgresSetup setup;
    char *path, *log_path;
    char *conninfo;
    off_t log_mark;   /* the log's length when the last program was started */
    int folder;       /* the descriptor through which `conninfo` finds the socket */
    pid_t postmaster; /* 0 while it is not running */
    bool is_new;      /* cluster_start made it */
} Cluster;

bool cluster_exists(const char *data_folder);
/* Creates it if need be, starts it, and waits until it takes connections. */
bool cluster_start(Cluster *cluster, const char *data_folder, Error *error);
/* Starts it again if it has died. This does not wait. */
void cluster_tend(Cluster *cluster);
/* Stops it, and removes it if it is new. */
void cluster_undo_creation(Cluster *cluster);
void cluster_stop(Cluster *cluster);
