#include "common/http.h"

#include <curl/curl.h>
#include <string.h>

#include "common/memory.h"

enum { CONNECT_TIMEOUT_S = 5, LARGEST_REPLY = 1 << 30 };

static size_t collect(char *bytes, size_t size, size_t count, void *body)
{
    if (((Buffer *)body)->length + size * count > LARGEST_REPLY)
        return 0;
    buffer_append(body, bytes, size * count);
    return size * count;
}

static int is_stopped(void *stop, curl_off_t down, curl_off_t got, curl_off_t up, curl_off_t sent)
{
    (void)down, (void)got, (void)up, (void)sent;
    return atomic_load((const atomic_bool *)stop);
}

static struct curl_slist *add_header(struct curl_slist *headers, const char *lead,
                                     const char *value)
{
    AUTO_FREE char *line = value ? format_text("%s%s", lead, value) : NULL;
    return line ? curl_slist_append(headers, line) : headers;
}

static void configure(CURL *curl, const HttpRequest *request, struct curl_slist *headers,
                      HttpReply *reply)
{
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    /* A proxy named in the environment must never see the token. */
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, request->timeout_s);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &reply->body);
    if (request->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, request->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    if (request->stop) {
        curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_stopped);
        curl_easy_setopt(curl, CURLOPT_XFERINFODATA, request->stop);
        curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    }
    if (request->content_type) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body_length);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
}

bool http_send(const HttpRequest *request, HttpReply *reply, Error *error)
{
    *reply = (HttpReply){0};
    if (request->token && !text_is_printable(request->token))
        return bad_input(error, "the token has a control character");
    CURL *curl = curl_easy_init();
    if (!curl)
        return fail(error, "libcurl did not start");
    struct curl_slist *headers = add_header(NULL, "Authorization: Bearer ", request->token);
    headers = add_header(headers, "Content-Type: ", request->content_type);
    headers = add_header(headers, "Idempotency-Key: ", request->idempotency_key);
    configure(curl, request, headers, reply);
    char detail[CURL_ERROR_SIZE] = "";
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail);
    CURLcode code = curl_easy_perform(curl);
    long cause = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &cause);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    buffer_add(&reply->body, "");
    if (code == CURLE_SSL_CONNECT_ERROR && strstr(detail, "wrong version number"))
        return fail(error, NOT_TLS);
    if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE)
        return fail(error, NOT_TRUSTED ": %s", detail);
    return code == CURLE_OK ||
           fail(error, "%s", cause ? strerror((int)cause) : curl_easy_strerror(code));
}

void http_reply_free(HttpReply *reply)
{
    buffer_free(&reply->body);
}

bool url_check(char *url, Error *error)
{
    if (!text_starts_with(url, "http://") && !text_starts_with(url, "https://")) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not an http or https URL", url);
        return hint(error, "write it like http://HOST:PORT");
    }
    for (size_t end = strlen(url); url[end - 1] == '/'; end--)
        url[end - 1] = '\0';
    return true;
}

void url_add_parameter(Buffer *url, const char *key, const char *value)
{
    char *escaped = value ? curl_easy_escape(NULL, value, 0) : NULL;
    if (escaped)
        buffer_format(url, "%c%s=%s", strchr(url->data, '?') ? '&' : '?', key, escaped);
    curl_free(escaped);
}
