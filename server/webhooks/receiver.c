#include "server/webhooks/receiver.h"

#include <curl/curl.h>

#include "common/memory.h"
#include "common/text.h"
#include "server/token.h"

/* To be freed; NULL on error. libcurl reads it here as it will when it sends. */
static char *host_of(const char *url, Error *error)
{
    CURLU *parts = curl_url();
    char *scheme = NULL, *host = NULL;
    CURLUcode code = curl_url_set(parts, CURLUPART_URL, url, CURLU_NON_SUPPORT_SCHEME);
    curl_url_get(parts, CURLUPART_SCHEME, &scheme, 0);
    curl_url_get(parts, CURLUPART_HOST, &host, 0);
    bool is_web = host && (text_equal(scheme, "http") || text_equal(scheme, "https"));
    char *copy = code == CURLUE_OK && is_web ? copy_text(host) : NULL;
    if (!copy) {
        error_set(error, ERROR_BAD_INPUT, "it is not an http or https URL%s%s", code ? ": " : "",
                  code ? curl_url_strerror(code) : "");
        error_set_hint(error, "write it like https://HOST/PATH");
    }
    curl_free(scheme);
    curl_free(host);
    curl_url_cleanup(parts);
    return copy;
}

bool receivers_add(Receivers *receivers, const char *url, Error *error)
{
    for (size_t i = 0; i < receivers->count; i++)
        if (text_equal(receivers->items[i].url, url))
            return true;
    if (receivers->count == MOST_RECEIVERS)
        return bad_input(error, "there may be at most %d webhooks", MOST_RECEIVERS);
    AUTO_FREE char *host = host_of(url, error);
    if (!host)
        return false;
    char *digest = token_digest(url);
    text_make_printable(host);
    receivers->items[receivers->count++] =
        (Receiver){copy_text(url), digest, format_text("%s#%.6s", host, digest)};
    return true;
}

void receivers_free(Receivers *receivers)
{
    for (size_t i = 0; i < receivers->count; i++) {
        free(receivers->items[i].url);
        free(receivers->items[i].digest);
        free(receivers->items[i].label);
    }
    receivers->count = 0;
}
