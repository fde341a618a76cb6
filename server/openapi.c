#include "server/openapi.h"

#include <string.h>

#include "common/document.h"
#include "common/memory.h"

/* Without quotes, what JSON can read as a number, a flag or null is one. */
static json_t *scalar_to_json(const Node *node)
{
    const char *text = (const char *)node->data.scalar.value;
    json_t *value = node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE
                        ? json_loads(*text ? text : "null", JSON_DECODE_ANY, NULL)
                        : NULL;
    return value ? value : json_string(text);
}

static json_t *node_to_json(Document *document, Node *node);

static json_t *mapping_to_json(Document *document, const Node *node)
{
    AUTO_JSON json_t *object = json_object();
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        Node *key = yaml_document_get_node(&document->yaml, pair->key);
        const char *name = node_text(document, key);
        if (!name || (json_object_get(object, name) &&
                      !node_fail(document, key, "\"%s\" is there twice", name)))
            return NULL;
        json_t *value =
            node_to_json(document, yaml_document_get_node(&document->yaml, pair->value));
        if (json_object_set_new(object, name, value) != 0)
            return NULL;
    }
    return json_incref(object);
}

static json_t *node_to_json(Document *document, Node *node)
{
    if (node->type != YAML_SEQUENCE_NODE)
        return node->type == YAML_MAPPING_NODE ? mapping_to_json(document, node)
                                               : scalar_to_json(node);
    AUTO_JSON json_t *array = json_array();
    size_t length = 0;
    list_length(document, node, &length);
    for (size_t i = 0; i < length; i++)
        if (json_array_append_new(array, node_to_json(document, list_item(document, node, i))) != 0)
            return NULL;
    return json_incref(array);
}

json_t *openapi_read(Error *error)
{
    AUTO(document_free) Document document = {0};
    return document_parse(&document, openapi_yaml, strlen(openapi_yaml), "docs/openapi.yaml", error)
               ? node_to_json(&document, document_root(&document))
               : NULL;
}
