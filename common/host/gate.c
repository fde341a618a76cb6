#include "common/host/gate.h"

#include <sys/stat.h>

#include "common/document.h"
#include "common/files.h"
#include "common/host/line_socket.h"
#include "common/memory.h"
#include "common/textfile.h"

/* Removing a kept source can mean zeroing a whole export. */
enum { TIMEOUT_S = 5, REMOVAL_TIMEOUT_S = HOUR };

char *gate_default_state_dir(const char *settings_path)
{
    AUTO_FREE char *path = format_text("%s.state", settings_path);
    return absolute_beside("", path);
}

char *gate_socket_in(const char *state_dir)
{
    return format_text("%s/control", state_dir);
}

char *gate_find_socket(const char *path, Error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISSOCK(status.st_mode))
        return absolute_beside("", path);
    AUTO(buffer_free) Buffer text = {0};
    AUTO(document_free) Document document = {0};
    AUTO_FREE char *state_dir = NULL;
    if (!textfile_read(path, &text, error) ||
        !document_parse(&document, text.data, text.length, path, error))
        return NULL;
    Node *root = document_root(&document);
    Node *node =
        root->type == YAML_MAPPING_NODE ? mapping_value(&document, root, "state_dir") : NULL;
    document.key = "state_dir";
    if (!node)
        state_dir = gate_default_state_dir(path);
    return !node || read_file_path(&document, node, &state_dir) ? gate_socket_in(state_dir) : NULL;
}

json_t *gate_call(const char *socket, const char *command, json_t *arguments, Error *error)
{
    json_t *request = json_pack("{s:s}", "command", command);
    json_object_update_new(request, arguments);
    json_t *reply = line_call(
        socket, request, text_equal(command, "remove_kept") ? REMOVAL_TIMEOUT_S : TIMEOUT_S, error);
    struct stat status;
    if (!reply && error->kind == ERROR_ABSENT)
        error_set(error, ERROR_ABSENT,
                  stat(socket, &status) == 0 && !S_ISSOCK(status.st_mode)
                      ? "%s is not a socket; the gate's is \"control\", in its state_dir"
                      : "no gate is running at %s",
                  socket);
    return reply;
}

json_t *gate_describe(const char *socket, const char *kind, const char *name, Error *error)
{
    json_t *reply = gate_call(socket, kind, json_pack("{s:s}", kind, name), error);
    if (!reply && error->kind == ERROR_BAD_INPUT)
        error->kind = ERROR_ABSENT;
    return reply;
}
