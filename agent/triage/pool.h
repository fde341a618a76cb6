/* This host's part in one pool's Triage. */
#pragma once

#include "agent/host.h"
#include "agent/triage/peers.h"
#include "planner/control/triage/terms.h"

typedef struct {
    Watched *watched;
    TriageMember terms;
    TriageGoal goal;
    TriageSeen seen; /* in this round */
} Resident;

typedef struct {
    json_t *terms;
    const char *name;
    TriageRules rules;
    Time interval;
    Resident *residents;
    size_t resident_count;
    struct Round {
        Time until;      /* of the readings that it goes by */
        double due_s;    /* when it stops waiting for the other hosts; 0 once it has proposed */
        TriageUse use;   /* this host's */
        double base;     /* the point that was in force for longest in that interval */
        double proposal; /* this host's lowest */
        const Watched *ward;
        double point, point_since_s; /* the lowest of all hosts' */
        double longest_point, longest_s;
        double began_s; /* the first round */
    } round;
} TriagePool;

/* False if the terms are unsound, or name none of this host's workloads. `earlier` may be NULL. */
bool triage_pool_make(TriagePool *pool, json_t *terms, const Host *host, const TriagePool *earlier);
void triage_pool_free(TriagePool *pool);

/* Takes up new readings and messages, and sets each resident's `triage_iops`. */
void triage_pool_step(TriagePool *pool, Peers *peers);
/* Adds {pool, text} for each thing that a person should look into. */
void triage_pool_add_alerts(const TriagePool *pool, Peers *peers, json_t *alerts);
