/* jansson, with its traps closed. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "common/timestamp.h"

#define AUTO_JSON __attribute__((cleanup(json_decrefp)))

/* A whole number has no decimal point, and NaN or an infinity is null. */
json_t *json_figure(double number);
json_t *json_sentences(const Sentences *sentences);
json_t *json_time(Time time); /* RFC 3339; NO_TIME is null */

double json_get_figure(const json_t *object, const char *key);    /* NaN if absent */
const char *json_get_text(const json_t *object, const char *key); /* NULL if absent */
Time json_get_time(const json_t *object, const char *key);        /* NO_TIME if absent */
void json_get_sentences(const json_t *object, const char *key, Sentences *sentences);

/* A key, and the offset of its double in some structure. A table of them ends with {0}. */
typedef struct {
    const char *key;
    size_t offset;
} JsonFigure;

json_t *json_put_fields(json_t *object, const JsonFigure *table, const void *from); /* `object` */
void json_get_fields(const json_t *object, const JsonFigure *table, void *into);

json_t *json_figures(const double *figures, size_t count);
void json_get_figures(const json_t *object, const char *key, double *figures, size_t count);
size_t json_get_count(const json_t *object, const char *key); /* 0 if absent */

/* NULL on error. Repeated keys are refused. */
json_t *json_parse(const char *text, size_t length, Error *error);
/* NULL on error; its kind is ERROR_ABSENT if there is no such file. */
json_t *json_read_file(const char *path, Error *error);
/* Whole and on disk, or not at all. */
bool json_write_file(const char *path, const json_t *value, Error *error);
/* Bytes that are not printable UTF-8 become '?'. NULL removes the key. */
void json_put_text(json_t *object, const char *key, const char *text);
void json_put_figure(json_t *object, const char *key, double figure); /* NaN puts nothing */
bool json_get_flag(const json_t *object, const char *key);

/* Indented, with a final newline. */
void json_print(FILE *out, const json_t *value);
