/* A format is one file that defines a FileFormat, and one row in source.c. */
#pragma once

#include "collectors/files/harvest.h"
#include "collectors/files/stamp.h"

/* How much a file's names say about what they count. */
typedef enum {
    NAMES_OWN,     /* a site's workloads, which may be called anything */
    NAMES_FOREIGN, /* another tool's, among which may be totals and kernel devices */
    NAMES_DEVICES, /* a kernel's block devices, each on a pool of its own */
    NAMES_JOBS,    /* each on a pool of its own too */
} NameKind;

/* One name of one file. */
typedef struct {
    char *host, *name; /* as the file has them; `host` may be NULL */
    NameId id;         /* in the harvest, or NO_NAME if --keep leaves it out */
    bool is_component;
    Time last;              /* of its last row, or NO_TIME */
    double requests, bytes; /* summed over its rows */
} Subject;

typedef struct {
    TextStream *text;
    const char *label;
    char *stem; /* the file's name with no folder or endings; NULL if it has none */
    const ImportOptions *options;
    Harvest *harvest;
    StampReader stamps;
    NameKind kind;
    Names keys;
    Subject *subjects;
    size_t subject_count, row_count;
    size_t renamed; /* 1 + the place of the subject that took a --name with no "*" */
    bool has_bytes, has_rates;
    Buffer key;
} Source;

typedef struct {
    bool (*recognises)(const Source *source, const char *head); /* the start of the text */
    bool (*read)(Source *source, Error *error);
} FileFormat;

extern const FileFormat own_csv_format, csv_format, timeless_csv_format, iostat_format, sadf_format,
    sysstat_json_format, fio_format, prometheus_format, trace_format;

/* Reads one file into the harvest. */
bool source_read(Harvest *harvest, TextStream *text, bool has_file_name, Error *error);

/* NULL on error. It lasts until the next call. A NULL `name` is that of --name or the file. */
Subject *source_subject(Source *source, const char *host, const char *name, Error *error);
Subject *source_component(Source *source, const char *name, Error *error);
/* Completes the row, which has its time and figures, and takes it. False if cancelled, too. */
bool source_add(Source *source, Subject *subject, Row *row, Error *error);
/* Whether --name makes one workload of all the file's names. */
bool source_has_one_name(const Source *source);

/* The time of --began. If there is none, the error is `lack`, with `advice`. */
bool source_began(Source *source, const char *lack, const char *advice, Time *time, Error *error);

void source_note(Source *source, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* `format` has one %s, for a list of the first few. No note if there are none. */
void source_note_list(Source *source, const char *format, const Sentences *items, bool quoted);
void source_note_cut(Source *source);

#define source_blame(source, error)                                                                \
    error_at((error), "%s:%zu", (source)->label, (source)->text->line)
