/* Reads YAML or JSON into structures, by tables of keys. Every error names the file and line. */
#pragma once

#include <yaml.h>

#include "common/names.h"

typedef yaml_node_t Node;

typedef struct {
    yaml_document_t yaml;
    bool loaded;
    const char *file;
    const char *key; /* the one being read */
    void *context;   /* the caller's */
    Error *error;
} Document;

typedef bool ReadValue(Document *document, Node *node, void *into);

typedef struct {
    const char *key;
    ReadValue *read;
    size_t offset;
    bool required;
} Key;

bool document_parse(Document *document, const char *text, size_t length, const char *file,
                    Error *error);
Node *document_root(Document *document);
void document_free(Document *document);

/* Puts the node's place before the document's error. */
#define node_blame(document, node)                                                                 \
    error_at((document)->error, "%s:%zu", (document)->file, (node)->start_mark.line + 1)
#define node_fail(document, node, ...)                                                             \
    (error_set((document)->error, ERROR_BAD_INPUT, __VA_ARGS__), node_blame((document), (node)))

/* Reads a mapping's keys in the table's order, which ends with {0}. `what` is like "a pool". */
bool read_mapping(Document *document, Node *node, const char *what, const Key *keys, void *into);
/* NULL if the key is absent or has no value. */
Node *mapping_value(Document *document, Node *mapping, const char *key);

bool list_length(Document *document, Node *node, size_t *length);
Node *list_item(Document *document, Node *list, size_t index);

/* NULL, with an error, unless the node is a single value. */
const char *node_text(Document *document, Node *node);

ReadValue read_text, read_name;                /* char *, to be freed */
ReadValue read_flag;                           /* bool */
ReadValue read_time;                           /* Time */
ReadValue read_signed, read_amount, read_rate; /* double: any; 0 or more; above 0 */
ReadValue read_share;                          /* double: 0 to 1 */
ReadValue read_delay, read_duration;           /* double seconds: 0 or more; above 0 */
ReadValue read_latency, read_lifetime; /* as read_duration, but a bare "m" is taken for a slip */
ReadValue read_period;                 /* Time: whole seconds, above 0 */
ReadValue read_size, read_bandwidth;   /* double: above 0 */
/* char *: absolute, from the document's own folder if it was relative. */
ReadValue read_file_path;

/* One of `names`, in any case, into an enum. `what` is like "mode". */
bool read_choice(Document *document, Node *node, const char *what, const char *const *names,
                 size_t count, unsigned *choice);

/* Calls `read` on each item of a list, with `into`. */
bool read_items(Document *document, Node *list, ReadValue *read, void *into);
bool claim_once(Document *document, Node *node, Names *names, const char *name);
/* Finds what a name refers to. `owner` begins the error, like `workload "a" is on`. */
bool resolve_name(Document *document, Node *node, const Names *names, const char *owner,
                  const char *kind, size_t *index);
/* Call it before all else: a newer format's keys would only give misleading errors. */
bool check_format(Document *document, int known);
