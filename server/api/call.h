/* One API request, as its handler sees it on a worker thread. docs/api.md lists the routes. */
#pragma once

#include "server/execute/executor.h"
#include "server/store/audit.h"

/* The parts of the server that a call may set going. */
typedef struct {
    Chore *planning, *executing, *replanning, *controlling;
    Executor *executor;
} Crew;

typedef struct {
    Db *db;
    const Progress *progress; /* cancels when the server stops */
    const Crew *crew;
    int64_t id, number; /* from the path, where the route has them */
    Phrase word;        /* likewise */
    json_t *query;      /* an object of texts */
    Buffer body;
    char *token_digest, *agent; /* on an agent's route: of its token, and then its name */
    Actor actor;                /* on the others, from the query's "by" and "why" */
    int status;                 /* a handler may set it; otherwise it follows from the result */
    const char *content_type;   /* a handler sets it to send its reply, a string, as it is */
    json_t *headers;            /* more for the reply, which a handler adds with call_header */
    double wait_s; /* a handler sets it to run once more, when there is news or after this long */
    bool has_waited;
} Call;

/* Gives the reply, or NULL with an error. */
typedef json_t *Handler(Call *call, Error *error);

/* Each has its own threads, so that no kind of request holds up another. */
typedef enum { LANE_QUICK, LANE_SLOW, LANE_INQUIRIES, LANE_AGENTS, LANE_COUNT } LaneKind;

typedef struct {
    const char *method, *path; /* in the path, '#' stands for an id and '*' for a word */
    Handler *handle;
    LaneKind lane;
} Route;

/* Each table ends with {0}, and the list of them with NULL. */
extern const Route transfer_routes[], monitoring_routes[];
extern const Route *const route_tables[];

#define API "/api/v1/"

/* Only an agent's token opens these, and it opens no others. */
#define AGENT_ROUTES "/api/v1/agent/"

Handler get_health, get_status, get_site, post_site, post_samples, get_models, get_forecast,
    get_plans, post_plan, post_what_if, post_place, get_plan, approve_plan, reject_plan,
    cancel_plan, preview_plan, get_observed, confirm_action, set_action_speed, post_pause,
    post_resume, get_audit, get_agents, enroll_agent, revoke_agent, post_agent_samples, post_report,
    get_desired, get_control, get_why, get_course, get_report;

/* Finds out who is calling, and runs the handler. */
json_t *call_run(const Route *route, Call *call, Error *error);

void call_header(Call *call, const char *name, const char *value);
/* The reply of a handler that gives text of this type. It empties `text`. */
json_t *call_text(Call *call, const char *content_type, Buffer *text);

/* Opens a transaction for what the executor goes by. Its commit lets the executor act at once. */
bool call_begin(Call *call, Error *error);
bool call_commit(Call *call, Error *error);

/* The body as an object with no keys but `keys`, which ends with NULL. No body is {}. */
json_t *call_object(const Call *call, const char *const *keys, Error *error);
bool check_keys(const json_t *object, const char *const *keys, Error *error);
/* `*text` is NULL if the key is absent or null. */
bool optional_text(const json_t *object, const char *key, const char **text, Error *error);

/* `*count` stays as it is if the query has no such key. */
bool query_count(const Call *call, const char *key, int64_t *count, Error *error);

/* As get_plan, inside the caller's own transaction. */
json_t *read_plan(Call *call, Error *error);
