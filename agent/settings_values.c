#include "agent/settings_values.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/files.h"
#include "common/http.h"
#include "common/memory.h"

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
