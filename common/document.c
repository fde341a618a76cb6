#include "common/document.h"

#include <ctype.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

enum { DEEPEST_MERGE = 4 };

Node *document_root(Document *document)
{
    return yaml_document_get_root_node(&document->yaml);
}

void document_free(Document *document)
{
    if (document->loaded)
        yaml_document_delete(&document->yaml);
    document->loaded = false;
}

static Node *node_at(Document *document, int index)
{
    return yaml_document_get_node(&document->yaml, index);
}

static const char *scalar_of(const Node *node)
{
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : "";
}

static bool is_null(const Node *node)
{
    const char *text = scalar_of(node);
    return node->type == YAML_SCALAR_NODE && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           (!*text || text_equal(text, "~") || strcasecmp(text, "null") == 0);
}

#define FOR_PAIRS(pair, mapping)                                                                   \
    for (yaml_node_pair_t * (pair) = (mapping)->data.mapping.pairs.start;                          \
         (pair) < (mapping)->data.mapping.pairs.top; (pair)++)

static Node *own_value(Document *document, Node *mapping, const char *key)
{
    FOR_PAIRS (pair, mapping)
        if (strcasecmp(scalar_of(node_at(document, pair->key)), key) == 0)
            return node_at(document, pair->value);
    return NULL;
}

/* The mapping that "<<: *anchor" brings in, or NULL. */
static Node *merged_into(Document *document, Node *mapping)
{
    Node *merged = own_value(document, mapping, "<<");
    return merged && merged->type == YAML_MAPPING_NODE ? merged : NULL;
}

Node *mapping_value(Document *document, Node *mapping, const char *key)
{
    for (int depth = 0; mapping && depth < DEEPEST_MERGE; depth++) {
        Node *value = own_value(document, mapping, key);
        if (value)
            return is_null(value) ? NULL : value;
        mapping = merged_into(document, mapping);
    }
    return NULL;
}

static bool check_known(Document *document, Node *name, const char *what, const Key *keys)
{
    AUTO_FREE const char **known = NULL;
    size_t count = 0;
    for (; keys->key; keys++) {
        if (strcasecmp(keys->key, scalar_of(name)) == 0)
            return true;
        PUSH(known, count, keys->key);
    }
    (void)node_fail(document, name, "unknown key \"%s\" in %s", scalar_of(name), what);
    const char *nearest = text_nearest(scalar_of(name), known, count);
    AUTO_FREE char *list = text_list(known, count, count, false);
    if (nearest)
        return hint(document->error, "did you mean \"%s\"?", nearest);
    return hint(document->error, "the keys of %s are %s", what, list);
}

/* Inside brackets a comma ends a value, so "3,000" is the two values 3 and 000. */
static bool is_split_number(const Node *before, const Node *after)
{
    const char *head = scalar_of(before);
    return *head && isdigit((unsigned char)head[strlen(head) - 1]) &&
           isdigit((unsigned char)*scalar_of(after)) &&
           after->start_mark.index == before->end_mark.index + 1;
}

static bool refuse_split_number(Document *document, Node *before, Node *after)
{
    (void)node_fail(document, before, "the number \"%s,%s\" has a comma in it", scalar_of(before),
                    scalar_of(after));
    return hint(document->error,
                "write it like 3000 or 1.5: inside brackets, a comma ends a value");
}

static bool check_keys(Document *document, Node *mapping, const char *what, const Key *keys)
{
    FOR_PAIRS (pair, mapping) {
        Node *name = node_at(document, pair->key);
        Node *before =
            pair > mapping->data.mapping.pairs.start ? node_at(document, pair[-1].value) : NULL;
        if (before && is_split_number(before, name))
            return refuse_split_number(document, before, name);
        if (!text_equal(scalar_of(name), "<<")) {
            if (!check_known(document, name, what, keys))
                return false;
        } else if (!merged_into(document, mapping)) {
            return node_fail(document, name, "\"<<\" takes one mapping, such as \"<<: *base\"");
        }
        for (yaml_node_pair_t *earlier = mapping->data.mapping.pairs.start; earlier < pair;
             earlier++)
            if (strcasecmp(scalar_of(node_at(document, earlier->key)), scalar_of(name)) == 0)
                return node_fail(document, name, "key \"%s\" appears twice in %s", scalar_of(name),
                                 what);
    }
    return true;
}

bool read_mapping(Document *document, Node *node, const char *what, const Key *keys, void *into)
{
    if (node->type != YAML_MAPPING_NODE) {
        (void)node_fail(document, node, "%s must be keys with values", what);
        return hint(document->error, "write it like {%s: ...}", keys->key);
    }
    int depth = 0;
    for (Node *layer = node; layer; layer = merged_into(document, layer)) {
        if (depth++ == DEEPEST_MERGE)
            return node_fail(document, node,
                             "\"<<\" is nested too deeply; the limit is %d in a row",
                             DEEPEST_MERGE - 1);
        if (!check_keys(document, layer, what, keys))
            return false;
    }
    for (; keys->key; keys++) {
        Node *value = mapping_value(document, node, keys->key);
        document->key = keys->key;
        if (!value && keys->required) {
            (void)node_fail(document, node, "%s has no \"%s\"", what, keys->key);
            return hint(document->error, "add \"%s: ...\" to it", keys->key);
        }
        if (value && keys->read && !keys->read(document, value, (char *)into + keys->offset))
            return false;
    }
    return true;
}

bool list_length(Document *document, Node *node, size_t *length)
{
    if (node->type != YAML_SEQUENCE_NODE) {
        (void)node_fail(document, node, "\"%s\" must be a list", document->key);
        return hint(document->error, "write it like [a, b], or begin each item's line with \"- \"");
    }
    *length = (size_t)(node->data.sequence.items.top - node->data.sequence.items.start);
    /* [1,500] may well be two numbers, but nobody writes 000 or 050 for one. */
    for (size_t i = 1; i < *length; i++) {
        Node *before = list_item(document, node, i - 1), *item = list_item(document, node, i);
        const char *text = scalar_of(item);
        if (*text == '0' && strspn(text, "0123456789") == 3 && is_split_number(before, item))
            return refuse_split_number(document, before, item);
    }
    return true;
}

Node *list_item(Document *document, Node *list, size_t index)
{
    return node_at(document, list->data.sequence.items.start[index]);
}

const char *node_text(Document *document, Node *node)
{
    if (node->type == YAML_SCALAR_NODE && strlen(scalar_of(node)) == node->data.scalar.length) {
        const char *text = text_trim((char *)node->data.scalar.value);
        node->data.scalar.length = strlen(scalar_of(node)); /* an alias may bring it here again */
        return text;
    }
    (void)node_fail(document, node, "\"%s\" must be a single value", document->key);
    return NULL;
}
