#include "cli/client.h"

#include <errno.h>
#include <pwd.h>
#include <string.h>
#include <unistd.h>

#include "common/document.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/places.h"
#include "common/servers.h"
#include "common/textfile.h"

/* Long enough for the largest import; planning is polled, so it needs none of this. */
enum { TIMEOUT_S = 30 * MINUTE };

#define WHERE_TOKENS_ARE                                                                           \
    "set HEADROOM_TOKEN_FILE to " TOKEN_FILE_NAME                                                  \
    " in the server's data folder, or to a token from \"headroom token create\""

typedef struct {
    char *server, *token_file, *ca_file;
} Settings;

static void settings_free(Settings *settings)
{
    free(settings->server);
    free(settings->token_file);
    free(settings->ca_file);
}

static bool read_settings_file(Settings *settings, Error *error)
{
    static const Key keys[] = {{"server", read_servers, offsetof(Settings, server), false},
                               {"token_file", read_text, offsetof(Settings, token_file), false},
                               {"ca_file", read_text, offsetof(Settings, ca_file), false},
                               {0}};
    AUTO_FREE char *path = client_settings_path();
    AUTO(buffer_free) Buffer text = {0};
    AUTO(document_free) Document document = {0};
    return access(path, F_OK) != 0 ||
           (textfile_read(path, &text, error) &&
            document_parse(&document, text.data, text.length, path, error) &&
            read_mapping(&document, document_root(&document), "the settings", keys, settings));
}

static void override(char **setting, const char *flag, const char *variable, const char *fallback)
{
    const char *given = flag ? flag : getenv(variable);
    if ((given && *given) || !*setting) {
        free(*setting);
        *setting = copy_text(given && *given ? given : fallback);
    }
}

static bool find_settings(const Arguments *arguments, Settings *settings, Error *error)
{
    if (!read_settings_file(settings, error))
        return false;
    AUTO_FREE char *folder = default_data_folder();
    AUTO_FREE char *token_file = format_text("%s/" TOKEN_FILE_NAME, folder);
    override(&settings->server, argument(arguments, "server"), "HEADROOM_SERVER",
             "http://" DEFAULT_LISTEN);
    override(&settings->token_file, argument(arguments, "token-file"), "HEADROOM_TOKEN_FILE",
             token_file);
    override(&settings->ca_file, argument(arguments, "ca-file"), "HEADROOM_CA_FILE", NULL);
    if (!servers_check(&settings->server, error))
        return error_at(error, "the server");
    /* A server at an http address needs no such file. */
    if (settings->ca_file && !strstr(settings->server, "http://") &&
        access(settings->ca_file, R_OK) != 0)
        return fail(error, "cannot read the certificate file %s: %s", settings->ca_file,
                    strerror(errno));
    return true;
}

static json_t *understand(const ServerReply *from, const Settings *settings, Error *error)
{
    const HttpReply *reply = &from->http;
    AUTO_JSON json_t *json = json_parse(reply->body.data, reply->body.length, &(Error){0});
    const char *message = json_get_text(json, "error"), *advice = json_get_text(json, "hint");
    if (json && reply->status / 100 == 2)
        return json_incref(json);
    if (reply->status == 401) {
        error_set(error, ERROR_FAILED, "the server at %s refused the token in %s", from->server,
                  settings->token_file);
        advice = "it may be revoked, an agent's, or another server's " TOKEN_FILE_NAME
                 "; " WHERE_TOKENS_ARE;
    } else if (message) {
        error_set(error,
                  reply->status / 100 == 4 && reply->status != 403 ? ERROR_BAD_INPUT : ERROR_FAILED,
                  "%s", message);
    } else if (reply->status == 413) {
        error_set(error, ERROR_BAD_INPUT, "this is too much for the server to take at once");
        advice = "import fewer files at a time";
    } else {
        error_set(error, ERROR_FAILED, "%s does not answer as a Headroom server does (HTTP %ld)",
                  from->server, reply->status);
    }
    if (advice)
        error_set_hint(error, "%s", advice);
    return NULL;
}

/* For the audit log. */
static const char *user_name(void)
{
    const struct passwd *user = getpwuid(geteuid());
    const char *name = getenv("SUDO_USER") ? getenv("SUDO_USER") : user ? user->pw_name : "";
    return name_check(name, &(Error){0}) ? name : NULL;
}

/* Whether it is harmless for a second server to do it too, and for the first to do it late. */
static bool may_repeat(const char *method, const char *path)
{
    static const char *const verbs[] = {"approve", "reject",  "cancel", "what-if",
                                        "place",   "samples", "imports"};
    bool may = text_equal(method, "GET") || strstr(path, "/parts/");
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        may |= text_equal(path_name(path), verbs[i]);
    return may;
}

static void explain_silence(Error *error)
{
    if (strstr(error->message, NOT_TLS))
        error_set_hint(error, "if it has no certificate, its address begins with http://");
    else if (strstr(error->message, NOT_TRUSTED) && strstr(error->message, "subject name"))
        error_set_hint(error,
                       "call it by a name or an address in its certificate's subjectAltName");
    else if (strstr(error->message, NOT_TRUSTED))
        error_set_hint(error, "give its certificate, or that of its authority, with --ca-file");
    else if (strstr(error->message, "http://") && (strstr(error->message, "reset by peer") ||
                                                   strstr(error->message, "returned nothing")))
        error_set_hint(error, "if it has a certificate, its address begins with https://");
    else if (!*error->hint)
        error_set(error, ERROR_FAILED, "%s; is headroomd running?", error->message);
}

static json_t *call(const Arguments *arguments, HttpRequest request, const char *path, Error *error)
{
    AUTO(settings_free) Settings settings = {0};
    if (!find_settings(arguments, &settings, error))
        return NULL;
    /* With no token, ask anyway: that the server is not running is the likelier thing to say. */
    Error no_token = {0};
    AUTO_FREE char *token = token_read(settings.token_file, &no_token);
    AUTO(buffer_free) Buffer url = {0};
    buffer_format(&url, "/api/v1/%s", path);
    if (text_equal(request.method, "POST")) {
        url_add_parameter(&url, "by", user_name());
        url_add_parameter(&url, "why", argument(arguments, "why"));
    }
    request.url = url.data;
    request.token = token;
    request.ca_file = settings.ca_file;
    request.timeout_s = TIMEOUT_S;
    static ServerMemory memory; /* a command that polls stays with the server that answers */
    AUTO(server_reply_free) ServerReply reply = {0};
    if (!servers_send(settings.server, &memory, &request, may_repeat(request.method, path), &reply,
                      error)) {
        explain_silence(error);
        return NULL;
    }
    json_t *json = understand(&reply, &settings, error);
    if (reply.http.status == 401 && !token) {
        memcpy(error->message, no_token.message, sizeof error->message);
        error_set_hint(error, "%s", WHERE_TOKENS_ARE);
    }
    return json;
}

json_t *client_get(const Arguments *arguments, const char *path, Error *error)
{
    return call(arguments, (HttpRequest){.method = "GET"}, path, error);
}

json_t *client_post(const Arguments *arguments, const char *path, const json_t *body, Error *error)
{
    AUTO_FREE char *text = body ? json_dumps(body, JSON_COMPACT) : copy_text("{}");
    HttpRequest request = {.method = "POST",
                           .content_type = "application/json",
                           .body = text,
                           .body_length = strlen(text)};
    return call(arguments, request, path, error);
}

json_t *client_send_text(const Arguments *arguments, const char *method, const char *path,
                         const Buffer *text, Error *error)
{
    HttpRequest request = {.method = method,
                           .content_type = "text/plain; charset=utf-8",
                           .body = text->data,
                           .body_length = text->length};
    return call(arguments, request, path, error);
}
