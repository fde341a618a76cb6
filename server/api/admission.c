#include "server/api/admission.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/api/access.h"
#include "server/api/routing.h"
#include "server/store/agents.h"
#include "server/web/page.h"

static Role role_found(const Call *call)
{
    return call->agent ? ROLE_AGENT : call->role;
}

static json_t *look_up(const Route *route, Call *call, Error *error)
{
    (void)route;
    bool asked = session_resume(call, error) && access_identify_person(call, error) &&
                 (call->role != ROLE_ANYONE || !call->token_digest ||
                  agents_identify(call->db, call->token_digest, &call->agent, error));
    return asked ? json_object() : NULL;
}

static bool may_call(const Route *route, const Caller *caller)
{
    return caller &&
           (route->role == ROLE_AGENT ? caller->role == ROLE_AGENT : caller->role >= route->role);
}

static Pass pass_for(Admission *admission, const Route *route, const Caller *caller)
{
    if (!may_call(route, caller) || !text_equal(route->method, "POST"))
        return (Pass){caller != NULL, SMALL_BODY, NULL};
    if (route->handle == post_agent_samples)
        return (Pass){true, LARGEST_UPLOAD, &admission->samples};
    if (route->lane == LANE_SLOW) /* sites and imports */
        return (Pass){true, LARGEST_UPLOAD, &admission->uploads};
    return (Pass){true, LARGEST_MESSAGE, &admission->messages};
}

/* As the route itself would have, after reading the body. */
static void refuse_caller(const Job *job, const Caller *caller)
{
    Error error = {0};
    int status = 401;
    if (job->call.status > 200) {
        status = 503;
        error_set(&error, ERROR_FAILED, "the token cannot be checked now; try again");
    } else if (caller && caller->role > ROLE_AGENT && job->route->role > ROLE_AGENT) {
        status = 403;
        error_set(&error, ERROR_BAD_INPUT, "this needs the role %s, and the token has the role %s",
                  role_names[job->route->role], role_names[caller->role]);
    } else if (job->route->role == ROLE_ANYONE) {
        status = 413;
        error_set(&error, ERROR_BAD_INPUT,
                  "with no token, a body must have a Content-Length, within the limit of %s",
                  size_phrase(SMALL_BODY).text);
    } else {
        error_set(&error, ERROR_BAD_INPUT, NEEDS_A_TOKEN);
    }
    visitor_refuse(job->visitor, status, &error);
}

static void decide(void *argument, Visitor *visitor, const Head *head)
{
    const Job *job = argument;
    Admission *admission = job->owner;
    Caller *caller = callers_find(&admission->callers, job->credential, monotonic_seconds());
    Error error = {0};
    if (atomic_load(&admission->lane.stopping)) {
        error_set(&error, ERROR_FAILED, "the server stops");
        visitor_refuse(visitor, 503, &error);
    } else if (caller && !callers_count(&admission->callers, caller, monotonic_seconds())) {
        error_set(&error, ERROR_FAILED, "this token is over the limit of %s request%s a second",
                  number_phrase(admission->callers.rate).text,
                  admission->callers.rate == 1 ? "" : "s");
        error_set_hint(&error, "try again; \"headroomd --rate-limit\" sets it");
        visitor_refuse(visitor, 429, &error);
    } else if (!may_call(job->route, caller) &&
               (head->is_chunked || head->body_bytes > SMALL_BODY)) {
        refuse_caller(job, caller);
    } else {
        visitor_admit(visitor, pass_for(admission, job->route, caller));
    }
}

static void finish_looking_up(Job *job)
{
    Admission *admission = job->owner;
    Role role = role_found(&job->call);
    if (role > ROLE_ANYONE)
        callers_add(&admission->callers, job->credential, role, monotonic_seconds());
    visitor_release(job->visitor, decide, job);
    job_free(job);
}

static Job *job_for(Admission *admission, Visitor *visitor, const Head *head)
{
    struct evhttp_uri *uri = evhttp_uri_parse_with_flags(head->target, EVHTTP_URI_NONCONFORMANT);
    Job *job = NEW(Job, 1);
    *job = (Job){.visitor = visitor,
                 .owner = admission,
                 .finish = finish_looking_up,
                 .call = {.admin_digest = admission->admin_digest}};
    job_find_route(job, head->method, uri ? evhttp_uri_get_path(uri) : NULL);
    job_take_credentials(job, head->authorization, head->cookie);
    job->run = look_up;
    if (uri)
        evhttp_uri_free(uri);
    return job;
}

void admission_judge(void *context, Visitor *visitor, const Head *head)
{
    Admission *admission = context;
    Job *job = job_for(admission, visitor, head);
    double now_s = monotonic_seconds();
    if (text_equal(job->credential, admission->admin_digest))
        callers_add(&admission->callers, job->credential, ROLE_ADMIN, now_s);
    if (!job->credential || callers_find(&admission->callers, job->credential, now_s)) {
        decide(job, visitor, head);
    } else if (lane_submit(&admission->lane, job)) {
        visitor_detain(visitor);
        return;
    } else {
        visitor_refuse(visitor, 503, &(Error){.kind = ERROR_FAILED, .message = LANE_IS_FULL});
    }
    job_free(job);
}

void admission_note(Admission *admission, const Job *job)
{
    double now_s = monotonic_seconds();
    Caller *caller = callers_find(&admission->callers, job->credential, now_s);
    if (caller && role_found(&job->call) == caller->role)
        caller->proved_s = now_s;
    else if (caller && job->call.status == 401)
        caller->proved_s = -INFINITY;
}

void admission_start(Admission *admission, struct event_base *loop, const char *conninfo,
                     const char *admin_digest, double rate)
{
    *admission = (Admission){.callers = {.rate = rate},
                             .admin_digest = admin_digest,
                             .uploads = {"uploads", 1 << 30, 0},
                             .samples = {"agents' samples", 64 << 20, 0},
                             .messages = {"reports and other requests", 128 << 20, 0}};
    lane_start(&admission->lane, loop, conninfo);
}
