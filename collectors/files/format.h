/* A format is one file that defines a FileFormat, and one row in import.c. */
#pragma once

#include "collectors/files/import.h"

typedef struct {
    const char *text, *label;
    size_t length;
    const ImportOptions *options;
} Source;

typedef struct {
    bool (*recognises)(const char *text);
    bool (*read)(const Source *source, SampleSet *samples, Error *error);
} FileFormat;

extern const FileFormat iostat_format, csv_format;

/* Reports how far `at` is into the text, now and then. False if cancelled. */
bool source_progress(const Source *source, const char *at, size_t line, Error *error);
