/* One API request, as its handler sees it on a worker thread. docs/api.md lists the routes. */
#pragma once

#include "server/chore.h"

typedef struct {
    Db *db;
    const Progress *progress; /* cancels when the server stops */
    Chore *planning;
    int64_t id;    /* from the path, where the route has one */
    json_t *query; /* an object of texts */
    Buffer body;
    int status; /* a handler may set it; otherwise it follows from the result */
} Call;

/* Gives the reply, or NULL with an error. */
typedef json_t *Handler(Call *call, Error *error);

typedef struct {
    const char *method, *path; /* a '#' in the path stands for an id */
    Handler *handle;
    bool slow; /* it runs in a lane of its own, so that it holds up no quick request */
} Route;

extern const Route routes[]; /* ends with {0} */

Handler get_health, get_status, get_site, post_site, post_samples, get_models, get_forecast,
    get_plans, post_plan, get_plan, approve_plan, reject_plan, cancel_plan;

/* The body as an object with no keys but `keys`, which ends with NULL. No body is {}. */
json_t *call_object(const Call *call, const char *const *keys, Error *error);
bool check_keys(const json_t *object, const char *const *keys, Error *error);
/* `*text` is NULL if the key is absent or null. */
bool optional_text(const json_t *object, const char *key, const char **text, Error *error);
