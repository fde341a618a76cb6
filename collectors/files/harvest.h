/* What the files of one import have in common: their rows, names and notes. */
#pragma once

#include "collectors/files/import.h"
#include "collectors/files/spool.h"

/* One --column. */
typedef struct {
    char *target;
    const char *source; /* HEADING, or HEADING:UNIT */
    bool is_used;
} ColumnRule;

typedef struct {
    char *host; /* that the name was first seen on; NULL if none was given */
    bool has_host_in_name, is_sampled;
    NameId pool;         /* from --pool, or NO_NAME */
    uint32_t *withdrawn; /* the files whose rows of it do not count */
    size_t withdrawn_count;
} NameFacts;

typedef struct {
    char *label; /* of the first file that it is true of */
    size_t files;
} NoteFacts;

struct Harvest {
    ImportOptions options;
    Spool *spool;
    Names names;
    NameFacts *facts; /* by NameId */
    size_t fact_count;
    ColumnRule *rules;
    size_t rule_count;
    Names notes;
    NoteFacts *note_facts;
    size_t note_count, repeats;
    uint32_t file_count;
    bool hosts_clash, has_rates;
    const char *bytes_only; /* a file that needs a request size, unless another has rates */
};

Harvest *harvest_new(const ImportOptions *options);
void harvest_free(Harvest *harvest);

NameId harvest_name(Harvest *harvest, const char *name);
/* One device name on two hosts is two workloads. `host` may be NULL. */
NameId harvest_name_on_host(Harvest *harvest, const char *host, const char *name);
/* With their hosts, if they need them. The ids stay the same. */
void harvest_final_names(const Harvest *harvest, Names *names);

/* What is true of many files is said once. */
void harvest_note(Harvest *harvest, const char *label, const char *note);
void harvest_give_notes(const Harvest *harvest);

/* The next sample, made of all the rows of its name and time. It ends as spool_next does. */
bool harvest_next(Harvest *harvest, Row *row, Error *error);
