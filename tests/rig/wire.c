#include "tests/rig/wire.h"

#include <poll.h>

#include "common/endpoint.h"
#include "common/files.h"

const char *await_url(const char *name)
{
    const char *log = scratch_path(text_of("%s.log", name));
    WAIT_UNTIL(strstr(text_in(log), "; the token is in"));
    const char *url = strstr(text_in(log), "ready at ") + strlen("ready at ");
    return text_of("%.*s", (int)strcspn(url, ";"), url);
}

int wire_open(const Server *server, const char *text)
{
    Endpoint endpoint;
    allow_many_open_files();
    cr_assert(endpoint_parse(server->url.text + strlen("http://"), &endpoint));
    int wire = socket(endpoint.address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(wire, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 90},
               sizeof(struct timeval));
    cr_assert_eq(connect(wire, endpoint_address(&endpoint), endpoint.length), 0);
    wire_send(wire, text);
    return wire;
}

/* If the server has closed, the reply shows it. */
void wire_send(int wire, const char *text)
{
    send(wire, text, strlen(text), MSG_NOSIGNAL);
}

const char *wire_reply(int wire)
{
    char head[4096] = "";
    const char *end = NULL;
    while (!end) {
        if (recv(wire, head, sizeof head - 1, MSG_PEEK) <= 0)
            return "";
        end = strstr(head, "\r\n\r\n");
    }
    const char *declared = strstr(head, "Content-Length: ");
    size_t length = (size_t)(end - head) + strlen("\r\n\r\n");
    if (declared && declared < end)
        length += strtoul(declared + strlen("Content-Length: "), NULL, 10);
    AUTO_FREE char *reply = NEW(char, length + 1);
    cr_assert_eq(recv(wire, reply, length, MSG_WAITALL), (ssize_t)length);
    return text_of("%s", reply);
}

bool wire_has_news(int wire)
{
    return poll(&(struct pollfd){wire, POLLIN, 0}, 1, 0) > 0;
}

const char *wire_post(const char *path, const char *token, size_t body_bytes)
{
    return text_of("POST /api/v1/%s HTTP/1.1\r\nAuthorization: Bearer %s\r\n"
                   "Expect: 100-continue\r\nContent-Length: %zu\r\n\r\n",
                   path, token, body_bytes);
}

int wire_begin_post(const Server *server, const char *path, const char *token, size_t body_bytes)
{
    int wire = wire_open(server, wire_post(path, token, body_bytes));
    const char *reply = wire_reply(wire);
    assert_contains(reply, "HTTP/1.1 100 ");
    return wire;
}
