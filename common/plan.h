/* A plan: a costed schedule of actions with their reasons. docs/formats.md has its JSON. */
#pragma once

#include "common/json.h"
#include "common/timestamp.h"

typedef enum { ACTION_PROVISION, ACTION_MIGRATE, ACTION_THROTTLE, ACTION_KINDS } ActionKind;

extern const char *const action_kind_names[ACTION_KINDS];

/* Holds until the next one, or until its action's end. */
typedef struct {
    Time at;
    double iops;
} Limit;

typedef struct {
    ActionKind kind;
    Time start, end;
    char *reason;
    /* Over the window, against the plan without it; or NaN. A pool's throttles share one figure. */
    double saves;
    char *workload; /* migrate, throttle */
    char *pool;     /* provision: the new pool; throttle: where the workload runs at the start */
    /* provision */
    char *item;
    double price;
    double break_even; /* money for an hour of missed goals at which it pays for itself, or NaN */
    bool needs_person; /* it was not justified in real money, so is never ordered automatically */
    /* migrate */
    char *from, *to;
    double bytes, bytes_per_second;
    /* throttle */
    Limit *limits;
    size_t limit_count;
} Action;

typedef struct {
    double loss;
    double hours_missed; /* summed over workloads: latency past the goal */
    double hours_held;   /* summed over workloads: held below both demand and the promised rate */
} Outcome;

typedef struct {
    char *id, *state; /* NULL unless the server made it */
    char *planner;
    Time start, end;
    double budget;
    Action *actions; /* by start */
    size_t action_count;
    double max_utility, spend;
    Outcome without_action, with_plan;
    /* Of loss plus spend: what no plan can go below; and the 95th percentile. Either may be NaN. */
    double lower_bound, value_at_risk;
    Sentences what_if;   /* how the site was changed for it */
    bool keeps_earlier;  /* its moves and purchases are an earlier plan's */
    bool was_cut_short;  /* by its time limit */
    bool real_money;     /* every workload has a `utility` */
    bool confident;      /* false if a warning says that the plan rests on too little */
    Sentences warnings;  /* what the plan had to assume, and what would help; shown first */
    Sentences problems;  /* what no action solves */
    size_t broken_rules; /* how many of those are a rule of the site */
    char *nearest_risk;  /* where no goal is missed, what comes closest; or NULL */
    json_t *course;      /* what its page draws, if that was asked for; or NULL */
} Plan;

#define NOT_REAL_MONEY                                                                             \
    "Utility here is not real money: where a workload has no \"utility\", an "                     \
    "hour served within its goal, at its promised rate, counts as its priority."

json_t *action_to_json(const Action *action);
Action action_from_json(const json_t *json);
/* Such as "move orders from pool1 to pool2". To be freed. */
char *action_phrase(const Action *action);
void action_free(Action *action);

json_t *plan_to_json(const Plan *plan);
/* Keys that it does not know are passed over. On failure `plan` is left empty. */
bool plan_from_json(const json_t *json, Plan *plan, Error *error);
/* By start, as a plan has them. */
void plan_sort_actions(Plan *plan);
void plan_free(Plan *plan);
