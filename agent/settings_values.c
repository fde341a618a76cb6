#include "agent/settings_values.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/files.h"
#include "common/http.h"
#include "common/memory.h"

/* State files name these paths, and other processes read them from other folders. */
static char *absolute_beside(const char *file, const char *path)
{
    AUTO_FREE char *beside = path_beside(file, path);
    AUTO_FREE char *here = beside[0] == '/' ? NULL : getcwd(NULL, 0);
    return here ? format_text("%s/%s", here, beside) : TAKE(beside);
}

bool read_file_path(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    if (!text)
        return false;
    *(char **)into = absolute_beside(document->file, text);
    return *text || node_fail(document, node, "%s is empty", document->key);
}

bool read_url(Document *document, Node *node, void *into)
{
    return read_text(document, node, into) &&
           (url_check(*(char **)into, document->error) || node_blame(document, node));
}

static bool read_word(Document *document, Node *node, void *into)
{
    Sentences *argv = into;
    const char *word = node_text(document, node);
    if (word)
        PUSH(argv->items, argv->count,
             argv->count ? copy_text(word) : absolute_beside(document->file, word));
    return word != NULL;
}

static bool read_command(Document *document, Node *node, void *into)
{
    Sentences *argv = into;
    if (!(node->type == YAML_SCALAR_NODE ? read_word(document, node, argv)
                                         : read_items(document, node, read_word, argv)))
        return false;
    if (!argv->count)
        return node_fail(document, node, "a hook names no program");
    if (access(argv->items[0], X_OK) == 0)
        return true;
    (void)node_fail(document, node, "cannot run \"%s\": %s", argv->items[0], strerror(errno));
    return hint(document->error,
                "there is no shell and no PATH; write [/path/to/program, ARGUMENT]");
}

bool read_hook(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"run", read_command, offsetof(Hook, argv), true},
                               {"timeout", read_duration, offsetof(Hook, timeout_s), false},
                               {0}};
    return node->type == YAML_MAPPING_NODE ? read_mapping(document, node, "a hook", keys, into)
                                           : read_command(document, node, &((Hook *)into)->argv);
}

bool read_items(Document *document, Node *list, ReadValue *read, void *into)
{
    size_t length;
    if (!list_length(document, list, &length))
        return false;
    for (size_t i = 0; i < length; i++)
        if (!read(document, list_item(document, list, i), into))
            return false;
    return true;
}

bool claim_once(Document *document, Node *node, Names *names, const char *name)
{
    size_t before = names->count;
    return names_add(names, name) == before ||
           node_fail(document, node, "\"%s\" is listed twice", name);
}
