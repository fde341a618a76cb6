#include "common/json.h"

#include <math.h>
#include <string.h>

#include "common/files.h"
#include "common/memory.h"

json_t *json_figure(double number)
{
    if (!isfinite(number))
        return json_null();
    bool whole = number == floor(number) && fabs(number) < 0x1p53;
    return whole ? json_integer((json_int_t)number) : json_real(number);
}

json_t *json_sentences(const Sentences *sentences)
{
    json_t *array = json_array();
    for (size_t i = 0; i < sentences->count; i++)
        json_array_append_new(array, json_string(sentences->items[i]));
    return array;
}

json_t *json_time(Time time)
{
    return time == NO_TIME ? json_null() : json_string(time_rfc3339(time).text);
}

double json_get_figure(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *json_get_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

Time json_get_time(const json_t *object, const char *key)
{
    const char *text = json_get_text(object, key);
    Time time;
    Error ignored;
    return text && time_parse(text, &time, &ignored) ? time : NO_TIME;
}

void json_get_sentences(const json_t *object, const char *key, Sentences *sentences)
{
    const json_t *array = json_object_get(object, key);
    for (size_t i = 0; i < json_array_size(array); i++)
        if (json_is_string(json_array_get(array, i)))
            sentences_add(sentences, "%s", json_string_value(json_array_get(array, i)));
}

json_t *json_put_fields(json_t *object, const JsonFigure *table, const void *from)
{
    for (; table->key; table++)
        json_object_set_new(object, table->key,
                            json_figure(*(const double *)((const char *)from + table->offset)));
    return object;
}

void json_get_fields(const json_t *object, const JsonFigure *table, void *into)
{
    for (; table->key; table++)
        *(double *)((char *)into + table->offset) = json_get_figure(object, table->key);
}

json_t *json_figures(const double *figures, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_figure(figures[i]));
    return array;
}

void json_get_figures(const json_t *object, const char *key, double *figures, size_t count)
{
    const json_t *array = json_object_get(object, key);
    for (size_t i = 0; i < count; i++) {
        const json_t *value = json_array_get(array, i);
        figures[i] = json_is_number(value) ? json_number_value(value) : NAN;
    }
}

size_t json_get_count(const json_t *object, const char *key)
{
    json_int_t count = json_integer_value(json_object_get(object, key));
    return count > 0 ? (size_t)count : 0;
}

json_t *json_parse(const char *text, size_t length, Error *error)
{
    json_error_t fault;
    json_t *value = json_loadb(text ? text : "", length, JSON_REJECT_DUPLICATES, &fault);
    if (!value)
        error_set(error, ERROR_BAD_INPUT, "bad JSON at line %d: %s", fault.line, fault.text);
    return value;
}

void json_print(FILE *out, const json_t *value)
{
    /* Fifteen digits print 0.1 as 0.1. */
    json_dumpf(value, out, JSON_INDENT(2) | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    fputc('\n', out);
}

json_t *json_read_file(const char *path, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    if (!file_read(path, &text, error))
        return NULL;
    json_t *value = json_parse(text.data, text.length, error);
    if (!value)
        error_set_prefix(error, "%s", path);
    return value;
}

bool json_write_file(const char *path, const json_t *value, Error *error)
{
    AUTO_FREE char *text = json_dumps(value, JSON_INDENT(2));
    return text ? file_replace(path, text, strlen(text), true, error)
                : fail(error, "cannot write %s: it would hold text that is not UTF-8", path);
}

void json_put_text(json_t *object, const char *key, const char *text)
{
    AUTO_FREE char *clean = copy_text(text);
    if (clean) {
        text_make_printable(clean);
        json_object_set_new(object, key, json_string(clean));
    } else {
        json_object_del(object, key);
    }
}

void json_put_figure(json_t *object, const char *key, double figure)
{
    if (!isnan(figure))
        json_object_set_new(object, key, json_figure(figure));
}

bool json_get_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}
