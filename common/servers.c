#include "common/servers.h"

#include <string.h>

#include "common/memory.h"
#include "common/threads.h"

/* A paused server still accepts connections, so it shows only by not answering a second request. */
#define QUIET_S 2.0
#define LOOK_EVERY_S 0.25
enum { PROBE_TIMEOUT_S = 2, PROBES_BEFORE_DOUBT = 3 };

static Sentences split(const char *list)
{
    Sentences urls = {0};
    AUTO_FREE char *copy = copy_text(list);
    for (char *rest = copy, *url; (url = strsep(&rest, ","));)
        sentences_add(&urls, "%s", text_trim(url));
    return urls;
}

bool servers_check(char **list, Error *error)
{
    AUTO(sentences_free) Sentences urls = split(*list);
    AUTO(buffer_free) Buffer tidy = {0};
    if (urls.count > MOST_SERVERS)
        return bad_input(error, "a list has at most %d servers, and this has %zu", MOST_SERVERS,
                         urls.count);
    for (size_t i = 0; i < urls.count; i++) {
        if (!url_check(urls.items[i], error))
            return false;
        buffer_format(&tidy, "%s%s", i ? "," : "", urls.items[i]);
    }
    free(*list);
    *list = buffer_take(&tidy);
    return true;
}

static bool read_one(Document *document, Node *node, void *into)
{
    Buffer *list = into;
    const char *text = node_text(document, node);
    if (text)
        buffer_format(list, "%s%s", list->data ? "," : "", text);
    return text != NULL;
}

bool read_servers(Document *document, Node *node, void *into)
{
    AUTO(buffer_free) Buffer list = {0};
    if (!(node->type == YAML_SEQUENCE_NODE ? read_items(document, node, read_one, &list)
                                           : read_one(document, node, &list)))
        return false;
    if (!list.data)
        return node_fail(document, node, "the list of servers is empty");
    *(char **)into = buffer_take(&list);
    return servers_check(into, document->error) || node_blame(document, node);
}

/* One request to one server. */
typedef struct {
    const char *server;
    const HttpRequest *request;
    _Atomic double *heard_s;
    bool may_repeat, was_sent;
    atomic_bool is_over, is_silent;
    Bell bell;
} Attempt;

static bool is_stopped(const HttpRequest *request)
{
    return request->stop && atomic_load(request->stop);
}

static bool ask_health(const Attempt *attempt, const char *method, const atomic_bool *stop,
                       HttpReply *reply, Error *error)
{
    AUTO_FREE char *url = format_text("%s/healthz", attempt->server);
    HttpRequest probe = {.method = method,
                         .url = url,
                         .timeout_s = PROBE_TIMEOUT_S,
                         .stop = stop,
                         .ca_file = attempt->request->ca_file};
    if (!http_send(&probe, reply, error))
        return false;
    *attempt->heard_s = monotonic_seconds();
    return true;
}

/* A server refuses this method at once, however long its other requests are waiting. */
static bool shows_life(const Attempt *attempt)
{
    AUTO(http_reply_free) HttpReply reply = {0};
    return monotonic_seconds() - *attempt->heard_s < QUIET_S ||
           (ask_health(attempt, "OPTIONS", &attempt->is_over, &reply, &(Error){0}) &&
            reply.status < 500);
}

static void *watch(void *argument)
{
    Attempt *attempt = argument;
    for (int misses = 0; !attempt->is_silent;) {
        bell_wait(&attempt->bell, LOOK_EVERY_S);
        if (attempt->is_over || is_stopped(attempt->request))
            break;
        misses = shows_life(attempt) ? 0 : misses + 1;
        attempt->is_silent = misses >= (attempt->may_repeat ? 1 : PROBES_BEFORE_DOUBT);
    }
    attempt->is_over = true;
    return NULL;
}

static bool send_watched(Attempt *attempt, HttpRequest request, HttpReply *reply, Error *error)
{
    pthread_t watcher;
    request.stop = &attempt->is_over;
    thread_start(&watcher, watch, attempt);
    bool came = http_send(&request, reply, error);
    bool was_silent = attempt->is_silent;
    attempt->is_over = true;
    bell_ring(&attempt->bell);
    pthread_join(watcher, NULL);
    return came || (was_silent && fail(error, "it has stopped answering"));
}

/* As a server says without its database, or a proxy without its server. */
static bool is_unavailable(const HttpReply *reply)
{
    return reply->status >= 502 && reply->status <= 504;
}

/* With others to choose from, what cannot be repeated goes only to one that has just been well. */
static bool try_server(Attempt *attempt, bool is_alone, ServerReply *reply, Error *error)
{
    AUTO_FREE char *url = format_text("%s%s", attempt->server, attempt->request->url);
    HttpRequest request = *attempt->request;
    request.url = url;
    reply->server = copy_text(attempt->server);
    if (!is_alone && (!attempt->may_repeat || *attempt->heard_s == 0)) {
        if (!ask_health(attempt, "GET", request.stop, &reply->http, error))
            return false;
        if (is_unavailable(&reply->http))
            return true;
        http_reply_free(&reply->http);
    }
    reply->sent_s = monotonic_seconds();
    attempt->was_sent = true;
    return is_alone ? http_send(&request, &reply->http, error)
                    : send_watched(attempt, request, &reply->http, error);
}

static bool doubt(const Attempt *attempt, const Error *cause, Error *error)
{
    error_set(error, ERROR_FAILED,
              "the server at %s gave no reply (%s), and may or may not have done it",
              attempt->server, cause->message);
    return hint(error, "\"headroom audit\" shows whether it has");
}

bool servers_send(const char *list, ServerMemory *memory, const HttpRequest *request,
                  bool may_repeat, ServerReply *reply, Error *error)
{
    AUTO(sentences_free) Sentences urls = split(list);
    AUTO(buffer_free) Buffer causes = {0};
    size_t first = memory->favourite;
    *reply = (ServerReply){0};
    for (size_t i = 0; i < urls.count && !(i && is_stopped(request)); i++) {
        size_t at = (first + i) % urls.count;
        Attempt attempt = {urls.items[at], request, &memory->heard_s[at], may_repeat, .bell = BELL};
        AUTO(server_reply_free) ServerReply answer = {0};
        Error cause = {0};
        bool came = try_server(&attempt, urls.count == 1, &answer, &cause);
        bool is_well = came && !is_unavailable(&answer.http);
        memory->heard_s[at] = is_well ? monotonic_seconds() : 0;
        if (came) {
            server_reply_free(reply);
            *reply = answer;
            answer = (ServerReply){0};
        }
        if (is_well && i)
            memory->favourite = at;
        if (is_well || (attempt.was_sent && !may_repeat && urls.count > 1))
            return came || doubt(&attempt, &cause, error);
        buffer_format(&causes, "%s%s (%s)", i ? ", or at " : "", attempt.server, cause.message);
    }
    return reply->server || fail(error, "cannot reach the server at %s", causes.data);
}

void server_reply_free(ServerReply *reply)
{
    http_reply_free(&reply->http);
    free(TAKE(reply->server));
}
