/* One API request, as its handler sees it on a worker thread. docs/api.md lists the routes. */
#pragma once

#include "server/execute/executor.h"
#include "server/store/audit.h"
#include "server/store/tokens.h"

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
    const char *admin_digest;    /* of this server's admin.token */
    bool is_secure;              /* it came over TLS */
    bool is_cross_site;          /* a browser says that another site made it */
    char *token_digest, *cookie; /* each is NULL if it has none */
    /* Who that turns out to be. */
    char *agent;      /* on an agent's route */
    char *token_name; /* on the others; NULL for admin.token */
    Role role;
    Actor actor;
    int status;               /* a handler may set it; otherwise it follows from the result */
    const char *content_type; /* a handler sets it to send its reply, a string, as it is */
    json_t *headers;          /* more for the reply, which a handler adds with call_header */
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
    Role role; /* the least that may call it. Only an agent may call an agent's */
} Route;

/* Each table ends with {0}, and the list of them with NULL. */
extern const Route transfer_routes[], monitoring_routes[], token_routes[], retention_routes[];
extern const Route *const route_tables[];

#define API "/api/v1/"

#define AGENT_ROUTES "/api/v1/agent/"

Handler get_health, get_status, get_site, post_site, post_samples, get_models, get_forecast,
    get_plans, post_plan, post_what_if, post_place, get_plan, approve_plan, reject_plan,
    cancel_plan, preview_plan, get_observed, confirm_action, set_action_speed, post_pause,
    post_resume, get_audit, get_agents, enroll_agent, revoke_agent, post_agent_samples, post_report,
    get_desired, get_control, get_why, get_course, get_report;

#define NEEDS_A_TOKEN "the request needs \"Authorization: Bearer\" and a token of this server's"

void call_free(Call *call);
int call_status_of(const Call *call, const Error *error); /* where the handler set none */

void call_header(Call *call, const char *name, const char *value);
/* The reply of a handler that gives text of this type. It empties `text`. */
json_t *call_text(Call *call, const char *content_type, Buffer *text);

/* Refuses the call if not. `purpose` is such as "plan for". */
bool call_has_site(Call *call, const char *purpose, Error *error);
/* Opens a transaction for what the executor goes by. Its commit lets the executor act at once. */
bool call_begin(Call *call, Error *error);
bool call_commit(Call *call, Error *error);

/* The body as an object with no keys but `keys`, which ends with NULL. No body is {}. */
json_t *call_object(const Call *call, const char *const *keys, Error *error);
bool check_keys(const json_t *object, const char *const *keys, Error *error);
/* `*text` is NULL if the key is absent or null. */
bool optional_text(const json_t *object, const char *key, const char **text, Error *error);

/* Adds the KEY=VALUE pairs of a query or a form. `text` may be NULL. */
bool query_read(const char *text, json_t *query);
/* `*count` stays as it is if the query has no such key. */
bool query_count(const Call *call, const char *key, int64_t *count, Error *error);

/* As get_plan, inside the caller's own transaction. */
json_t *read_plan(Call *call, Error *error);
