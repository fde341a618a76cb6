#include "common/names.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"

/* The bucket that holds the name, or the empty one where it belongs. FNV-1a, linear probing. */
static NameId *bucket_of(const Names *names, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325u;
    for (const char *at = name; *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3u;
    for (;; hash++) {
        NameId *bucket = &names->buckets[hash & (names->bucket_count - 1)];
        if (*bucket == NO_NAME || strcmp(names->text[*bucket], name) == 0)
            return bucket;
    }
}

static void widen(Names *names)
{
    names->bucket_count = names->bucket_count ? 4 * names->bucket_count : 16;
    names->buckets = reallocate(names->buckets, names->bucket_count, sizeof(NameId));
    memset(names->buckets, 0xff, names->bucket_count * sizeof(NameId));
    for (NameId id = 0; id < names->count; id++)
        *bucket_of(names, names->text[id]) = id;
}

NameId names_add(Names *names, const char *name)
{
    if (2 * names->count >= names->bucket_count)
        widen(names);
    NameId *bucket = bucket_of(names, name);
    if (*bucket == NO_NAME) {
        *bucket = (NameId)names->count;
        PUSH(names->text, names->count, copy_text(name));
    }
    return *bucket;
}

NameId names_find(const Names *names, const char *name)
{
    return names->count ? *bucket_of(names, name) : NO_NAME;
}

void names_free(Names *names)
{
    for (size_t id = 0; id < names->count; id++)
        free(names->text[id]);
    free(names->text);
    free(names->buckets);
    *names = (Names){0};
}

bool name_check(const char *name, Error *error)
{
    if (!*name)
        return bad_input(error, "a name is empty");
    if (strlen(name) > LONGEST_NAME)
        return bad_input(error, "name \"%.40s...\" is longer than %d bytes", name, LONGEST_NAME);
    if (!text_is_printable(name))
        return bad_input(error, "name \"%s\" has a character that cannot be printed", name);
    return true;
}
