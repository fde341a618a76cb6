#include "common/host/line_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/files.h"
#include "common/memory.h"
#include "common/threads.h"

enum { LONGEST_REQUEST = 4 << 20, LONGEST_REPLY = 256 << 20, CLIENT_TIMEOUT_S = 5 };

/* Binds or connects. A path that is too long for a socket is reached through its open folder. */
static bool attach(int socket, const char *path, bool listens)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    bool fits = strlen(path) < sizeof address.sun_path;
    AUTO_FREE char *folder_path = fits ? NULL : path_beside(path, ".");
    AUTO_CLOSE int folder = fits ? -1 : open(folder_path, O_PATH | O_CLOEXEC);
    AUTO_FREE char *name =
        fits ? copy_text(path) : format_text("/proc/self/fd/%d/%s", folder, path_name(path));
    if (strlen(name) >= sizeof address.sun_path) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(address.sun_path, name, strlen(name));
    const struct sockaddr *generic = (const struct sockaddr *)&address;
    return (listens ? bind(socket, generic, sizeof address)
                    : connect(socket, generic, sizeof address)) == 0;
}

static void set_timeout(int socket, int seconds)
{
    struct timeval timeout = {.tv_sec = seconds};
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
}

static bool send_line(int socket, const json_t *message)
{
    AUTO_FREE char *json = json_dumps(message, JSON_COMPACT | JSON_REAL_PRECISION(15));
    AUTO_FREE char *line = format_text("%s\n", json ? json : "");
    for (size_t sent = 0, length = strlen(line); sent < length;) {
        ssize_t done = send(socket, line + sent, length - sent, MSG_NOSIGNAL);
        if (done <= 0)
            return false;
        sent += (size_t)done;
    }
    return true;
}

static json_t *receive_line(int socket, size_t longest, Error *error)
{
    AUTO(buffer_free) Buffer line = {0};
    char block[16384];
    ssize_t length;
    while (line.length <= longest && (length = recv(socket, block, sizeof block, 0)) > 0) {
        buffer_append(&line, block, (size_t)length);
        if (block[length - 1] == '\n')
            break;
    }
    if (line.length && line.length <= longest)
        return json_parse(line.data, line.length, error);
    if (line.length)
        error_set(error, ERROR_FAILED, "the message is too long; the limit is %zu MiB",
                  longest >> 20);
    else
        error_set(error, ERROR_FAILED, "no answer came");
    return NULL;
}

static bool is_owner(int client)
{
    struct ucred peer;
    return getsockopt(client, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
           (peer.uid == geteuid() || peer.uid == 0);
}

static void answer(const LineServer *server, int client)
{
    Error error = {0};
    set_timeout(client, CLIENT_TIMEOUT_S);
    AUTO_JSON json_t *request = receive_line(client, LONGEST_REQUEST, &error);
    AUTO_JSON json_t *reply = request ? server->handle(server->context, request, &error) : NULL;
    if (!reply) {
        reply = json_pack("{s:b}", "bad_input", error.kind == ERROR_BAD_INPUT);
        json_put_text(reply, "error", error.message);
        json_put_text(reply, "hint", error.hint[0] ? error.hint : NULL);
    }
    send_line(client, reply);
}

static void *serve(void *argument)
{
    const LineServer *server = argument;
    for (;;) {
        AUTO_CLOSE int client = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
        if (client < 0 && errno == EINVAL) /* it was shut down */
            return NULL;
        if (client < 0)
            sleep_seconds(0.1); /* out of descriptors, for now */
        else if (is_owner(client))
            answer(server, client);
    }
}

bool line_server_start(LineServer *server, const char *path, LineHandler *handle, void *context,
                       Error *error)
{
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISSOCK(status.st_mode))
        unlink(path);
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || !attach(listener, path, true) || chmod(path, 0600) != 0 ||
        listen(listener, SOMAXCONN) != 0) {
        close_pointee(&listener);
        return fail(error, "cannot listen at %s: %s", path, strerror(errno));
    }
    *server = (LineServer){copy_text(path), listener, handle, context, {0}};
    for (size_t i = 0; i < LINE_THREADS; i++)
        thread_start(&server->threads[i], serve, server);
    return true;
}

void line_server_stop(LineServer *server)
{
    if (!server->path)
        return;
    unlink(server->path);
    shutdown(server->listener, SHUT_RDWR);
    for (size_t i = 0; i < LINE_THREADS; i++)
        pthread_join(server->threads[i], NULL);
    close(server->listener);
    free(TAKE(server->path));
}

json_t *line_call(const char *path, json_t *request, int timeout_s, Error *error)
{
    AUTO_JSON json_t *owned = request;
    AUTO_CLOSE int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    set_timeout(server, timeout_s);
    /* A server that hangs up on a request has first said why. */
    if (server < 0 || !attach(server, path, false) ||
        (!send_line(server, owned) && errno != EPIPE)) {
        error_set(error, errno == ENOENT || errno == ECONNREFUSED ? ERROR_ABSENT : ERROR_FAILED,
                  "cannot reach %s: %s", path, strerror(errno));
        return NULL;
    }
    AUTO_JSON json_t *reply = receive_line(server, LONGEST_REPLY, error);
    if (!reply)
        error_set(error, ERROR_FAILED, "%s gave no answer that could be read", path);
    if (!json_get_text(reply, "error"))
        return json_incref(reply);
    error_set(error, json_get_flag(reply, "bad_input") ? ERROR_BAD_INPUT : ERROR_FAILED, "%s",
              json_get_text(reply, "error"));
    if (json_get_text(reply, "hint"))
        error_set_hint(error, "%s", json_get_text(reply, "hint"));
    return NULL;
}
