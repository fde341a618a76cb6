/* How each workload is being served, by the controllers' latest verdicts. */
#pragma once

#include "planner/control/remedy.h"
#include "server/store/borrow.h"

/* Starts as {0}. */
typedef struct {
    const StoredSite *stored; /* borrowed */
    Served *served;           /* by its workloads */
    Time *decided;            /* by its pools; NO_TIME with no verdict */
    bool is_troubled;         /* some workload gets less than it asks for, or misses its goal */
} Service;

bool service_load(Db *db, Service *service, Error *error);
void service_free(Service *service);
