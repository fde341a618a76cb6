/*
 * Builds a document from libyaml's events, within limits. libyaml's own loader has none, slows
 * quadratically with depth and with anchors, and would pass over a second document.
 */
#include <string.h>

#include "common/bounds.h"
#include "common/document.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/text.h"
#include "common/units.h"

enum { BYTES_A_VALUE = 32 }; /* a long text counts as several values */

/* What a node would come to, if its aliases were written out. */
typedef struct {
    int node; /* 0 while it is still being read */
    size_t values, depth;
} Extent;

typedef struct {
    Extent extent; /* so far */
    NameId anchor;
    int key; /* in a mapping, the one that awaits its value */
} Open;

typedef struct {
    Document *document;
    Open open[DEEPEST_NESTING];
    size_t depth, values;
    Names anchors;
    Extent *anchored; /* by NameId */
    size_t anchored_count;
    size_t line;
} Loader;

static void loader_free(Loader *loader)
{
    names_free(&loader->anchors);
    free(loader->anchored);
}

#define refuse(loader, ...)                                                                        \
    (error_set((loader)->document->error, ERROR_BAD_INPUT, __VA_ARGS__),                           \
     error_at((loader)->document->error, "%s:%zu", (loader)->document->file, (loader)->line))

static bool syntax_error(const yaml_parser_t *parser, const char *text, const char *file,
                         Error *error)
{
    size_t line = parser->problem_mark.line + 1;
    for (size_t at = 0; parser->error == YAML_READER_ERROR && at < parser->problem_offset; at++)
        line += text[at] == '\n';
    error_set(error, ERROR_BAD_INPUT, "%s:%zu: not valid YAML or JSON: %s", file, line,
              parser->problem ? parser->problem : "cannot read it");
    if (parser->context && parser->context_mark.line + 1 != line)
        return hint(error, "this was %s that begins on line %zu; check brackets and indentation",
                    parser->context, parser->context_mark.line + 1);
    return hint(error, "check brackets, quotes and colons, and indent with spaces, not tabs");
}

static bool make_room(Loader *loader, Extent extent)
{
    loader->values += extent.values;
    if (loader->depth + extent.depth > DEEPEST_NESTING)
        return refuse(loader, "brackets are nested too deeply; the limit is %d levels",
                      DEEPEST_NESTING);
    return loader->values <= MOST_DOCUMENT_VALUES ||
           refuse(loader, "with its aliases written out, it has more values than the limit of %s",
                  number_phrase(MOST_DOCUMENT_VALUES).text);
}

static bool claim_anchor(Loader *loader, const yaml_char_t *name, NameId *anchor)
{
    *anchor = name ? names_add(&loader->anchors, (const char *)name) : NO_NAME;
    if (*anchor < loader->anchored_count)
        return refuse(loader, "there is already an anchor \"&%s\"", (const char *)name);
    if (name)
        PUSH(loader->anchored, loader->anchored_count, (Extent){0});
    return true;
}

/* Puts a whole node into the one that is open. */
static bool attach(Loader *loader, Extent extent, NameId anchor)
{
    yaml_document_t *yaml = &loader->document->yaml;
    if (anchor != NO_NAME && loader->anchored)
        loader->anchored[anchor] = extent;
    if (!loader->depth)
        return true;
    Open *parent = &loader->open[loader->depth - 1];
    int into = parent->extent.node, key = parent->key;
    bool is_list = yaml_document_get_node(yaml, into)->type == YAML_SEQUENCE_NODE;
    parent->extent.values += extent.values;
    parent->extent.depth = size_max(parent->extent.depth, extent.depth + 1);
    parent->key = is_list || key ? 0 : extent.node;
    return (is_list ? yaml_document_append_sequence_item(yaml, into, extent.node)
                    : !key || yaml_document_append_mapping_pair(yaml, into, key, extent.node)) ||
           refuse(loader, "there is no memory for it");
}

static bool mark(Loader *loader, int index, const yaml_event_t *event)
{
    Node *node = yaml_document_get_node(&loader->document->yaml, index);
    if (!node)
        return refuse(loader, "there is no memory for it, or it is not UTF-8");
    node->start_mark = event->start_mark;
    node->end_mark = event->end_mark;
    return true;
}

static bool take_scalar(Loader *loader, const yaml_event_t *event)
{
    Extent extent = {.values = 1 + event->data.scalar.length / BYTES_A_VALUE};
    NameId anchor;
    if (!make_room(loader, extent) || !claim_anchor(loader, event->data.scalar.anchor, &anchor))
        return false;
    extent.node =
        yaml_document_add_scalar(&loader->document->yaml, NULL, event->data.scalar.value,
                                 (int)event->data.scalar.length, event->data.scalar.style);
    return mark(loader, extent.node, event) && attach(loader, extent, anchor);
}

static bool take_alias(Loader *loader, const char *name)
{
    NameId anchor = names_find(&loader->anchors, name);
    if (anchor >= loader->anchored_count)
        return refuse(loader, "not valid YAML or JSON: the alias \"*%s\" has no anchor before it",
                      name);
    Extent extent = loader->anchored[anchor];
    if (!extent.node)
        return refuse(loader, "the alias \"*%s\" is inside its own anchor", name);
    return make_room(loader, extent) && attach(loader, extent, NO_NAME);
}

static bool take_opening(Loader *loader, const yaml_event_t *event)
{
    yaml_document_t *yaml = &loader->document->yaml;
    bool is_list = event->type == YAML_SEQUENCE_START_EVENT;
    Open open = {.extent = {.values = 1, .depth = 1}};
    if (!make_room(loader, open.extent) || !claim_anchor(loader,
                                                         is_list ? event->data.sequence_start.anchor
                                                                 : event->data.mapping_start.anchor,
                                                         &open.anchor))
        return false;
    open.extent.node =
        is_list ? yaml_document_add_sequence(yaml, NULL, event->data.sequence_start.style)
                : yaml_document_add_mapping(yaml, NULL, event->data.mapping_start.style);
    loader->open[loader->depth++] = open;
    return mark(loader, open.extent.node, event);
}

/* A "---" at the end begins a document too, with nothing in it. */
static bool mark_end(Loader *loader, const yaml_event_t *event)
{
    Node *node =
        yaml_document_get_node(&loader->document->yaml, loader->open[loader->depth].extent.node);
    if (node)
        node->end_mark = event->end_mark;
    return node != NULL;
}

static bool take_event(Loader *loader, const yaml_event_t *event)
{
    bool is_later = !loader->depth && document_root(loader->document);
    loader->line = event->start_mark.line + 1;
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return is_later || take_scalar(loader, event);
    case YAML_ALIAS_EVENT:
        return is_later || take_alias(loader, (const char *)event->data.alias.anchor);
    case YAML_SEQUENCE_START_EVENT:
    case YAML_MAPPING_START_EVENT:
        return is_later ? refuse(loader, "a second document begins here")
                        : take_opening(loader, event);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        loader->depth--;
        return mark_end(loader, event) && attach(loader, loader->open[loader->depth].extent,
                                                 loader->open[loader->depth].anchor);
    default:
        return true;
    }
}

static bool load(Document *document, const char *text, size_t length, const char *file,
                 Error *error)
{
    *document = (Document){.file = file, .error = error, .key = "the file"};
    AUTO(loader_free) Loader loader = {.document = document};
    AUTO(yaml_parser_delete) yaml_parser_t parser;
    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, length);
    document->loaded = yaml_document_initialize(&document->yaml, NULL, NULL, NULL, 1, 1);
    for (;;) {
        AUTO(yaml_event_delete) yaml_event_t event = {0};
        if (!yaml_parser_parse(&parser, &event))
            return syntax_error(&parser, text, file, error);
        if (event.type == YAML_STREAM_END_EVENT)
            return document_root(document) || bad_input(error, "%s:1: the file is empty", file);
        if (!take_event(&loader, &event))
            return false;
    }
}

/* What copying from a page or a chat leaves: code fences, "//" comments and no-break spaces. */
static char *without_litter(const char *text, size_t length)
{
    static const char no_break[] = "\u00a0";
    Buffer tidy = {0};
    AUTO_FREE char *whole = format_text("%.*s", (int)length, text);
    bool is_indent = true;
    for (const char *at = whole; *at; at++) {
        bool is_space = text_starts_with(at, no_break) && (is_indent || strchr(":,-", at[-1]));
        bool is_remark = is_indent && (text_starts_with(at, "```") || text_starts_with(at, "//"));
        buffer_append(&tidy, is_space ? " " : is_remark ? "#" : at, 1);
        is_indent = *at == '\n' || (is_indent && (is_space || *at == ' '));
        at += is_space ? strlen(no_break) - 1 : 0;
    }
    return buffer_take(&tidy);
}

bool document_parse(Document *document, const char *text, size_t length, const char *file,
                    Error *error)
{
    if (load(document, text, length, file, error))
        return true;
    document_free(document);
    AUTO_FREE char *tidy = memchr(text, 0, length) ? NULL : without_litter(text, length);
    if (!tidy || (strlen(tidy) == length && !memcmp(tidy, text, length)) ||
        !load(document, tidy, strlen(tidy), file, error))
        return false;
    *error = (Error){0};
    return true;
}
