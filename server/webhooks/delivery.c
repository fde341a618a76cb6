#include "server/webhooks/delivery.h"

#include <math.h>
#include <string.h>

#include "common/http.h"
#include "common/log.h"
#include "common/memory.h"
#include "server/store/outbox.h"
#include "server/webhooks/receiver.h"

enum {
    TIMEOUT_S = 10,
    LONGEST_WAIT_S = 5 * MINUTE,
    PATIENCE_S = 3 * DAY, /* outlasts a weekend */
    MOST_REFUSALS = 5,    /* an event that a receiver will not take holds up the rest until then */
};

/* `*status` is 0 if no reply came. */
static bool post(Chore *chore, const json_t *entry, long *status, Error *error)
{
    const Receiver *receiver = chore->context;
    AUTO_JSON json_t *body =
        json_pack("{s:i, s:s, s:s}", "format", 1, "id", json_get_text(entry, "key"), "time",
                  json_get_text(entry, "time"));
    json_object_update(body, json_object_get(entry, "body"));
    AUTO_FREE char *text = json_dumps(body, JSON_COMPACT | JSON_REAL_PRECISION(15));
    HttpRequest request = {.method = "POST",
                           .url = receiver->url,
                           .content_type = "application/json",
                           .body = text,
                           .body_length = strlen(text),
                           .timeout_s = TIMEOUT_S,
                           .idempotency_key = json_get_text(entry, "key"),
                           .stop = &chore->stopping};
    AUTO(http_reply_free) HttpReply reply = {0};
    bool has_ended = http_send(&request, &reply, error);
    *status = reply.status;
    /* Once it has said yes, the rest of its reply does not matter. */
    return reply.status / 100 == 2 ||
           (has_ended && fail(error, "HTTP %ld%s", reply.status,
                              reply.status / 100 == 3 ? ", and redirects are not followed" : ""));
}

/* As against a receiver that is down or busy. */
static bool is_refusal(long status)
{
    return status >= 300 && status < 500 && status != 408 && status != 425 && status != 429;
}

static bool note_failure(Chore *chore, const json_t *entry, long status, const char *cause,
                         Error *error)
{
    const char *label = ((const Receiver *)chore->context)->label;
    const char *event = json_get_text(json_object_get(entry, "body"), "event");
    int64_t id = (int64_t)json_get_count(entry, "id");
    size_t attempts = json_get_count(entry, "attempts") + 1;
    if (json_get_count(entry, "refusals") + is_refusal(status) >= MOST_REFUSALS ||
        json_get_figure(entry, "age") >= PATIENCE_S) {
        log_line("webhook %s: gave up on a %s event after %zu attempt%s: %s", label, event,
                 attempts, plural(attempts), cause);
        return outbox_remove(&chore->db, id, false, error);
    }
    if (attempts == 1)
        log_line("webhook %s: cannot deliver a %s event, and will try again: %s", label, event,
                 cause);
    return outbox_postpone(&chore->db, id, (Time)fmin(exp2((double)attempts - 1), LONGEST_WAIT_S),
                           is_refusal(status), error);
}

bool delivery_step(Chore *chore, Error *error)
{
    const Receiver *receiver = chore->context;
    AUTO_JSON json_t *entry = outbox_next(&chore->db, receiver->digest, error);
    if (!json_is_object(entry))
        return entry != NULL;
    long status;
    Error cause = {0};
    if (!post(chore, entry, &status, &cause))
        return atomic_load(&chore->stopping) ||
               note_failure(chore, entry, status, cause.message, error);
    if (json_get_count(entry, "attempts"))
        log_line("webhook %s: it takes events again", receiver->label);
    if (!outbox_remove(&chore->db, (int64_t)json_get_count(entry, "id"), true, error))
        return false;
    chore->rest_s = 0;
    return true;
}
