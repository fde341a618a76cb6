/*
 * Triage, as one host runs it for its own workloads. In each interval the hosts first tell each
 * other how much of the operating point was used; then each goal's regulator proposes the next
 * point, and the lowest proposal of any host holds for all.
 */
#pragma once

#include "planner/control/futility.h"
#include "planner/control/triage/bands.h"
#include "planner/control/triage/regulator.h"

/* The same on every host. */
typedef struct {
    Bands bands;
    double fixed_gain; /* NaN for the adaptive regulator */
    double margin;
} TriageRules;

/* What one workload did, over all its hosts. */
typedef struct {
    bool is_fresh, is_binding;
    double iops;
    double latency_s; /* NaN if it is unknown, or may hold time in a throttle */
} TriageSeen;

/* How far the operating point was used. Starts as {0}. */
typedef struct {
    double point; /* the lowest that would have let every workload have the rate that it had */
    bool is_binding;
} TriageUse;

/* A goal's state between intervals. Starts as {0}. */
typedef struct {
    Regulator regulator;
    Futility futility;
    double proposal;   /* 0 for none */
    int unseen, slack; /* intervals in a row */
    bool has_cut;      /* its last step was a deep one down */
} TriageGoal;

TriageRules triage_rules(const Site *site, size_t pool);
void triage_add_use(TriageUse *use, const TriageRules *rules, const Stake *stake,
                    const TriageSeen *seen);
/* `point` was in force, and `use` is over all hosts. Either point may be infinite, for no limits.
 */
double triage_propose(TriageGoal *goal, const TriageRules *rules, double goal_s,
                      const TriageSeen *seen, double point, const TriageUse *use);

/* To be freed. `ward` is the workload whose proposal is the lowest. */
char *triage_reason(const char *pool, double point, const char *ward);
