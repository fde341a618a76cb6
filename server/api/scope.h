/*
 * The workloads that an agent may speak for: those that it was enrolled with or, if it was enrolled
 * with none, any that no other host was.
 */
#pragma once

#include "common/sample.h"
#include "server/store/db.h"

typedef struct {
    json_t *patterns;
    bool are_own; /* or else the others' */
} Scope;

bool scope_load(Db *db, const char *agent, Scope *scope, Error *error);
void scope_free(Scope *scope);

/* Takes out the samples of other workloads, and gives their names. The set must be sorted. */
json_t *scope_trim_samples(const Scope *scope, SampleSet *samples);
/* Leaves of any other workload only its name and a problem. True if there was one. */
bool scope_trim_report(const Scope *scope, json_t *report);
