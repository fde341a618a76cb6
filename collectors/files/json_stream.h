/* JSON of any size, as the items of one array in it. */
#pragma once

#include "collectors/files/format.h"
#include "common/json.h"

typedef struct {
    /* The keys that lead to the array, through objects and arrays of them, and then NULL. With no
     * keys, each document is an item. */
    const char *const *path;
    bool (*take_item)(void *context, const json_t *item, Error *error);
    /* For each other key on the way. It may be NULL. */
    bool (*take_field)(void *context, const char *key, const json_t *value, Error *error);
    void *context;
} JsonVisitor;

/* Whether a line of the text begins an object, and this key comes after that. */
bool json_stream_has_key(const char *head, const char *key);
/*
 * There may be several documents, with other lines around them. If the last is cut short, its whole
 * items count. An error names its place.
 */
bool json_stream_read(Source *source, const JsonVisitor *visitor, Error *error);
