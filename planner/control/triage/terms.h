/* Triage's terms, as the server sends them to agents. docs/api.md has the format. */
#pragma once

#include "planner/control/triage/triage.h"

/* A workload, as one of its hosts knows it. */
typedef struct {
    Stake stake;
    double goal_s, goal_percentile; /* NaN for none, and for the mean */
    double portion;                 /* of its allotment, that falls to this host */
    bool may_limit;
} TriageMember;

json_t *triage_rules_to_json(const TriageRules *rules);
json_t *triage_member_to_json(const TriageMember *member);
/* Each is false for figures that no server would send. */
bool triage_rules_from_json(const json_t *json, TriageRules *rules);
bool triage_member_from_json(const json_t *json, TriageMember *member);
