/* Files that programs write: state, locks, and the kernel's. textfile.h reads people's. */
#pragma once

#include "common/error.h"
#include "common/text.h"

#define AUTO_CLOSE __attribute__((cleanup(close_pointee), unused))
void close_pointee(const int *file); /* a negative one is no file */

/* Each replaces what `text` held. The error is ERROR_ABSENT if the file is not there. */
bool file_read(const char *path, Buffer *text, Error *error);
/* From the start, with no seek; sets errno. */
bool descriptor_read(int file, Buffer *text);

/* For its owner only, and whole or not at all. If `durable`, that holds across a power cut too. */
bool file_replace(const char *path, const char *bytes, size_t length, bool durable, Error *error);
/* One write to a file that exists, as the kernel's settings want. */
bool file_poke(const char *path, const char *text, Error *error);
bool folder_sync_of(const char *path); /* the folder that holds it; sets errno */

/* With its parents. The last is for its owner only. Sets errno. */
bool make_folders(const char *path);
/* The paths in a folder that end in `suffix`, sorted. */
Sentences folder_list(const char *folder, const char *suffix);
const char *path_name(const char *path); /* after the last slash */

bool path_is_inside(const char *path, const char *folder); /* both are real paths */
/* A path that a file gives, which if it is relative is from that file's folder. To be freed. */
char *path_beside(const char *file, const char *path);
/* The same, for state files and daemons, which outlast the working folder. */
char *absolute_beside(const char *file, const char *path);

/* As many as this process may have, since the usual 1,024 are few for a daemon. */
void allow_many_open_files(void);

/* Takes the file's lock, creating it if need be. Gives a descriptor that holds it, or -1. */
int lock_try(const char *path);
bool lock_is_held(const char *path);
