/* The server's own folder: the token, and the private PostgreSQL if there is one. */
#pragma once

#include "common/error.h"

typedef struct {
    char *path; /* absolute */
    char *token;
    int lock; /* a descriptor, whose lock keeps a second server out; 0 if there is none */
} DataFolder;

/* Creates the folder and the token where they are missing. */
bool data_folder_open(const char *path, DataFolder *folder, Error *error);
void data_folder_close(DataFolder *folder);
