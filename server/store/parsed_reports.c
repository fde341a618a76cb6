#include "server/store/parsed_reports.h"

#include <pthread.h>
#include <string.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static json_t *entries;

json_t *parsed_reports_known(void)
{
    pthread_mutex_lock(&mutex);
    json_t *known = entries ? json_copy(entries) : json_object();
    pthread_mutex_unlock(&mutex);
    return known;
}

char *parsed_reports_stamps(const json_t *known)
{
    AUTO_JSON json_t *stamps = json_object();
    const char *host;
    json_t *entry;
    json_object_foreach ((json_t *)known, host, entry)
        json_object_set(stamps, host, json_array_get(entry, 0));
    return json_dumps(stamps, JSON_COMPACT);
}

/* Another thread may have come with the same one meanwhile. */
json_t *parsed_reports_add(const char *host, const char *stamp, const char *text, Error *error)
{
    pthread_mutex_lock(&mutex);
    entries = entries ? entries : json_object();
    const json_t *entry = json_object_get(entries, host);
    bool is_known = text_equal(json_string_value(json_array_get(entry, 0)), stamp);
    json_t *report =
        is_known ? json_incref(json_array_get(entry, 1)) : json_parse(text, strlen(text), error);
    if (report && !is_known)
        json_object_set_new(entries, host, json_pack("[s, O]", stamp, report));
    pthread_mutex_unlock(&mutex);
    return report;
}

void parsed_reports_forget(void)
{
    pthread_mutex_lock(&mutex);
    json_decref(entries);
    entries = NULL;
    pthread_mutex_unlock(&mutex);
}
