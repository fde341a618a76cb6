/* One entry of the settings' "prometheus". */
#include <string.h>

#include "agent/settings_values.h"
#include "common/memory.h"
#include "common/places.h"

static bool read_queries(Document *document, Node *node, void *into)
{
    Key keys[SAMPLE_FIELD_COUNT + 1] = {0};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        keys[i] = (Key){sample_fields[i].name, read_text, i * sizeof(char *), false};
    return read_mapping(document, node, "the queries", keys, into);
}

static bool read_preset(Document *document, Node *node, void *source)
{
    const char *preset = node_text(document, node);
    return preset &&
           (prometheus_use_preset(source, preset, document->error) || node_blame(document, node));
}

static bool read_renames(Document *document, Node *node, void *into)
{
    PrometheusSource *source = into;
    if (node->type != YAML_MAPPING_NODE)
        return node_fail(document, node,
                         "names must map a label's values to names, like {sdb: db}");
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        PUSH(source->renames, source->rename_count, (Rename){0});
        Rename *rename = &source->renames[source->rename_count - 1];
        if (!read_text(document, yaml_document_get_node(&document->yaml, pair->key),
                       &rename->label_value) ||
            !read_name(document, yaml_document_get_node(&document->yaml, pair->value),
                       &rename->name))
            return false;
    }
    return true;
}

static bool read_subject_kind(Document *document, Node *node, void *is_component)
{
    const char *kind = node_text(document, node);
    if (!kind)
        return false;
    *(bool *)is_component = strcasecmp(kind, "pool") == 0 || strcasecmp(kind, "component") == 0;
    return *(bool *)is_component || strcasecmp(kind, "workload") == 0 ||
           node_fail(document, node, "as \"%s\" is not workload, pool or component", kind);
}

static bool read_token(Document *document, Node *node, void *into)
{
    AUTO_FREE char *path = NULL;
    if (!read_file_path(document, node, &path))
        return false;
    *(char **)into = token_read(path, document->error);
    return *(char **)into || node_blame(document, node);
}

bool read_prometheus_source(Document *document, Node *node, void *into)
{
    /* The preset comes after the label and the queries, since it only fills in what they lack. */
    static const Key keys[] = {
        {"url", read_url, offsetof(PrometheusSource, url), true},
        {"token_file", read_token, offsetof(PrometheusSource, token), false},
        {"label", read_text, offsetof(PrometheusSource, label), false},
        {"queries", read_queries, offsetof(PrometheusSource, queries), false},
        {"preset", read_preset, 0, false},
        {"select", read_text, offsetof(PrometheusSource, select), false},
        {"names", read_renames, 0, false},
        {"as", read_subject_kind, offsetof(PrometheusSource, is_component), false},
        {"step", read_period, offsetof(PrometheusSource, step), false},
        {0}};
    Settings *settings = into;
    PUSH(settings->sources, settings->source_count, (PrometheusSource){.step = 5 * MINUTE});
    PrometheusSource *source = &settings->sources[settings->source_count - 1];
    if (!read_mapping(document, node, "a Prometheus source", keys, source))
        return false;
    for (size_t i = 0; source->label && i < SAMPLE_FIELD_COUNT; i++)
        if (source->queries[i])
            return true;
    return node_fail(document, node,
                     "a Prometheus source needs a \"preset\", or \"queries\" and a \"label\"");
}
