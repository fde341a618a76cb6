#include "tests/rig/watching.h"

#include <time.h>

void send_samples(const Server *server, const char *host, const char *columns, const char *row,
                  Beat beat)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_format(&csv, "time,%s\n", columns);
    for (Time now = time(NULL), at = now + beat.from; at < now + beat.to; at += beat.every)
        buffer_format(&csv, "%s,%s\n", time_rfc3339(at).text, row);
    AUTO_FREE char *token = copy_text(host ? output_of(HEADROOM("enroll", host)) : NULL);
    AUTO(http_reply_free)
    HttpReply reply =
        server_call(server, "POST", host ? "/api/v1/agent/samples" : "/api/v1/samples", csv.data,
                    token ? text_trim(token) : NULL);
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
}

json_t *server_get(const Server *server, const char *path)
{
    AUTO(http_reply_free) HttpReply reply = server_call(server, "GET", path, NULL, NULL);
    json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    cr_assert(reply.status == 200 && json, "%s: %s", path, reply.body.data);
    return json;
}
