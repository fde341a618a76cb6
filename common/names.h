/* A table that gives each distinct name a small number, in order of first appearance. */
#pragma once

#include <stdint.h>

#include "common/error.h"

typedef uint32_t NameId;
#define NO_NAME UINT32_MAX

enum { LONGEST_NAME = 200 }; /* bytes */

/* Starts as {0}. */
typedef struct {
    char **text; /* by NameId */
    size_t count;
    NameId *buckets;
    size_t bucket_count;
} Names;

NameId names_add(Names *names, const char *name);
NameId names_find(const Names *names, const char *name); /* or NO_NAME */
void names_free(Names *names);

/* Any printable UTF-8 of 1 to LONGEST_NAME bytes may name a workload, pool or component. */
bool name_check(const char *name, Error *error);
