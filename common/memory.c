#include "common/memory.h"

#include <stdio.h>
#include <string.h>

enum { FIRST_CAPACITY = 8 };

/* All lasting state is in PostgreSQL, so stopping loses nothing. */
static void *or_die(void *memory)
{
    if (!memory) {
        fputs("headroom: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return or_die(calloc(count ? count : 1, size));
}

void *reallocate(void *items, size_t count, size_t size)
{
    return or_die(reallocarray(items, count ? count : 1, size));
}

static size_t capacity_above(size_t count)
{
    size_t capacity = FIRST_CAPACITY;
    while (capacity <= count)
        capacity *= 2;
    return capacity;
}

void *grow_for_one_more(void *items, size_t count, size_t size)
{
    int full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    return !items || full ? reallocate(items, capacity_above(count), size) : items;
}

void *copy_items(const void *items, size_t count, size_t size)
{
    void *copy = reallocate(NULL, capacity_above(count), size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void free_pointee(void *address)
{
    free(take_pointee(address));
}

void *take_pointee(void *address)
{
    void *pointer;
    memcpy(&pointer, address, sizeof pointer);
    memset(address, 0, sizeof pointer);
    return pointer;
}

char *copy_text(const char *text)
{
    return text ? or_die(strdup(text)) : NULL;
}

char *format_text_list(const char *format, va_list arguments)
{
    char *text;
    return or_die(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *format_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return text;
}
