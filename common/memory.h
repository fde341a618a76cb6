/* Allocation that never returns NULL, growing arrays, and cleanup at the end of a scope. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* `AUTO_FREE char *text = ...` frees the pointer when the scope ends. */
#define AUTO_FREE __attribute__((cleanup(free_pointee)))
/* `AUTO(site_free) Site site = {0}` calls site_free(&site) when the scope ends. */
#define AUTO(release) __attribute__((cleanup(release), unused))

/* `count` zeroed items. */
#define NEW(type, count) ((type *)allocate((count), sizeof(type)))

/* Appends to an array that only PUSH has grown. The count implies the capacity. */
#define PUSH(items, count, ...)                                                                    \
    do {                                                                                           \
        (items) = grow_for_one_more((items), (count), sizeof *(items));                            \
        (items)[(count)] = (__VA_ARGS__);                                                          \
        (count)++;                                                                                 \
    } while (0)

/* Hands a pointer on, so that its AUTO_FREE no longer frees it. */
#define TAKE(pointer) ((__typeof__(pointer))take_pointee(&(pointer)))

void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
void *grow_for_one_more(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
/* A copy that PUSH may go on growing. */
void *copy_items(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));
void free_pointee(void *address);
void *take_pointee(void *address);

/* NULL stays NULL. */
char *copy_text(const char *text);
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
char *format_text_list(const char *format, va_list arguments) __attribute__((returns_nonnull));
