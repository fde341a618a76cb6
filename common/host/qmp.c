#include "common/host/qmp.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/memory.h"

enum {
    GREETING_TIMEOUT_S = 2, /* a socket that another client holds never greets */
    REPLY_TIMEOUT_S = 15,   /* some commands first drain the guest's I/O */
    LARGEST_MESSAGE = 16 << 20,
};

static void set_timeout(const Qmp *qmp, time_t seconds)
{
    struct timeval timeout = {.tv_sec = seconds};
    setsockopt(qmp->socket, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    setsockopt(qmp->socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
}

static bool lost(const Qmp *qmp, Error *error)
{
    return fail(error, "QEMU at %s %s", qmp->path,
                errno == EAGAIN ? "does not answer; another client may hold its QMP socket"
                                : "closed the connection");
}

static json_t *next_message(Qmp *qmp, Error *error)
{
    Buffer *unread = &qmp->unread;
    const char *end;
    for (buffer_add(unread, ""); !(end = memchr(unread->data, '\n', unread->length));) {
        char block[8192];
        errno = 0;
        ssize_t length = recv(qmp->socket, block, sizeof block, 0);
        if (length <= 0 || unread->length > LARGEST_MESSAGE) {
            lost(qmp, error);
            return NULL;
        }
        buffer_append(unread, block, (size_t)length);
    }
    size_t used = (size_t)(end + 1 - unread->data);
    /* Some of QEMU's counters are past what a JSON integer holds here. */
    json_t *message = json_loadb(unread->data, used, JSON_DECODE_INT_AS_REAL, NULL);
    memmove(unread->data, end + 1, unread->length - used + 1);
    unread->length -= used;
    if (!message)
        error_set(error, ERROR_FAILED, "%s does not speak QMP", qmp->path);
    return message;
}

bool qmp_open(Qmp *qmp, const char *path, Error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    *qmp = (Qmp){.socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), .path = path};
    if (strlen(path) >= sizeof address.sun_path)
        return fail(error, "the path %s is too long for a socket", path);
    memcpy(address.sun_path, path, strlen(path));
    set_timeout(qmp, GREETING_TIMEOUT_S);
    if (connect(qmp->socket, (struct sockaddr *)&address, sizeof address) != 0) {
        if (errno == ENOENT || errno == ECONNREFUSED)
            return absent(error, "no QEMU is running at %s", path);
        return errno == EAGAIN ? lost(qmp, error)
                               : fail(error, "cannot reach QEMU at %s: %s", path, strerror(errno));
    }
    AUTO_JSON json_t *greeting = next_message(qmp, error);
    set_timeout(qmp, REPLY_TIMEOUT_S);
    return greeting && qmp_run(qmp, "qmp_capabilities", NULL, error);
}

void qmp_close(Qmp *qmp)
{
    if (qmp->socket > 0)
        close(qmp->socket);
    buffer_free(&qmp->unread);
    qmp->socket = 0;
}

json_t *qmp_call(Qmp *qmp, const char *command, json_t *arguments, Error *error)
{
    /* The id tells this reply from one that an earlier client left unread. */
    Phrase id = phrase("%d-%s", (int)getpid(), command);
    AUTO_JSON json_t *request =
        json_pack("{s:s, s:s, s:o*}", "execute", command, "id", id.text, "arguments", arguments);
    AUTO_FREE char *text = json_dumps(request, JSON_COMPACT);
    if (send(qmp->socket, text, strlen(text), MSG_NOSIGNAL) != (ssize_t)strlen(text)) {
        lost(qmp, error);
        return NULL;
    }
    for (;;) {
        AUTO_JSON json_t *message = next_message(qmp, error);
        if (message && !text_equal(json_get_text(message, "id"), id.text))
            continue;
        const char *refusal = json_get_text(json_object_get(message, "error"), "desc");
        json_t *result = json_object_get(message, "return");
        if (message && !result)
            error_set(error, ERROR_FAILED, "QEMU refused %s: %s", command, refusal ? refusal : "");
        return json_incref(result);
    }
}

bool qmp_run(Qmp *qmp, const char *command, json_t *arguments, Error *error)
{
    AUTO_JSON json_t *result = qmp_call(qmp, command, arguments, error);
    return result != NULL;
}

char *qmp_disk_name(const json_t *entry)
{
    static const char named[] = "/machine/peripheral/";
    const char *qdev = json_get_text(entry, "qdev"), *drive = json_get_text(entry, "device");
    if (qdev && text_starts_with(qdev, named))
        return format_text("%.*s", (int)strcspn(qdev + strlen(named), "/"), qdev + strlen(named));
    return copy_text(drive && *drive ? drive : qdev ? qdev : "");
}

json_t *qmp_query_disk(Qmp *qmp, const char *command, const char *disk, Error *error)
{
    AUTO_JSON json_t *entries = qmp_call(qmp, command, NULL, error);
    AUTO(sentences_free) Sentences names = {0};
    size_t index;
    json_t *entry;
    json_array_foreach (entries, index, entry) {
        PUSH(names.items, names.count, qmp_disk_name(entry));
        if (text_equal(names.items[index], disk) ||
            text_equal(json_get_text(entry, "device"), disk))
            return json_incref(entry);
    }
    AUTO_FREE char *list = text_list((const char *const *)names.items, names.count, 8, true);
    if (entries)
        error_set(error, ERROR_ABSENT, "QEMU at %s has no disk \"%s\"; it has %s", qmp->path, disk,
                  names.count ? list : "none");
    return NULL;
}

char *qmp_disk_file(const Qmp *qmp, const json_t *entry)
{
    const char *file = json_get_text(json_object_get(entry, "inserted"), "file");
    if (file && text_starts_with(file, "json:")) {
        AUTO_JSON json_t *options = json_loads(file + strlen("json:"), 0, NULL);
        const char *name = json_get_text(json_object_get(options, "file"), "filename");
        return name && name[0] == '/' ? realpath(name, NULL) : NULL;
    }
    struct ucred peer = {0};
    getsockopt(qmp->socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    AUTO_FREE char *path = !file || file[0] == '/'
                               ? copy_text(file)
                               : format_text("/proc/%d/cwd/%s", (int)peer.pid, file);
    return path ? realpath(path, NULL) : NULL;
}
