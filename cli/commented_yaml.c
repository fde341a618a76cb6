#include "cli/commented_yaml.h"

#include <string.h>

#include "common/memory.h"
#include "common/units.h"

enum { COLUMNS = 100, INDENT = 2 };

void comment_add(json_t *object, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *text = format_text_list(format, arguments);
    va_end(arguments);
    json_put_text(object, phrase("#%zu", json_object_size(object)).text, text);
}

void comments_remove(json_t *value)
{
    const char *key;
    json_t *item;
    void *next;
    json_object_foreach_safe(value, next, key, item)
    {
        if (*key == '#')
            json_object_del(value, key);
        else
            comments_remove(item);
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        comments_remove(json_array_get(value, i));
}

/* Some characters that JSON lets stand end a line in YAML, or are not allowed in it. */
static void add_escaped(Buffer *out, const char *text, size_t length)
{
    static const char *const escapes[][2] = {
        {"\x7f", "\\u007f"},         {"\xc2\x85", "\\u0085"},     {"\xe2\x80\xa8", "\\u2028"},
        {"\xe2\x80\xa9", "\\u2029"}, {"\xef\xbb\xbf", "\\ufeff"}, {"\xef\xbf\xbe", "\\ufffe"},
        {"\xef\xbf\xbf", "\\uffff"}};
    for (const char *end = text + length; text < end;) {
        size_t i = 0;
        while (i < COUNT_OF(escapes) && !text_starts_with(text, escapes[i][0]))
            i++;
        if (i == COUNT_OF(escapes)) {
            buffer_append(out, text++, 1);
        } else {
            buffer_add(out, escapes[i][1]);
            text += strlen(escapes[i][0]);
        }
    }
}

/* A comment that begins with a space is something to copy, and stays on one line. */
static void add_comment(Buffer *out, int indent, const char *text)
{
    size_t room = *text == ' ' ? SIZE_MAX : (size_t)(COLUMNS - indent - 2);
    do {
        size_t length = strlen(text);
        const char *space = length > room ? memrchr(text, ' ', room + 1) : NULL;
        length = space ? (size_t)(space - text) : length > room ? strcspn(text, " ") : length;
        buffer_format(out, "%*s#%s", indent, "", length ? " " : "");
        add_escaped(out, text, length);
        buffer_add(out, "\n");
        text += length + strspn(text + length, " ");
    } while (*text);
}

/* Such as 10ms, which no reader of YAML takes for anything but text. */
static bool is_quantity(const char *text)
{
    double value;
    return duration_parse(text, &value, &(Error){0}) || size_parse(text, &value, &(Error){0}) ||
           bandwidth_parse(text, &value, &(Error){0});
}

static void add_scalar(Buffer *out, const json_t *value)
{
    AUTO_FREE char *json = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    const char *text = json_string_value(value);
    const char *written = text && is_quantity(text) && !strchr(text, ' ') ? text : json;
    add_escaped(out, written, strlen(written));
    buffer_add(out, "\n");
}

static void add_object(Buffer *out, int indent, json_t *object, bool is_item);

static void add_array(Buffer *out, int indent, const json_t *array)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        json_t *item = json_array_get(array, i);
        buffer_format(out, "%*s- ", indent, "");
        if (json_is_object(item))
            add_object(out, indent + INDENT, item, true);
        else
            add_scalar(out, item);
    }
}

/* An item's first key follows its dash, and must be no comment. */
static void add_object(Buffer *out, int indent, json_t *object, bool is_item)
{
    const char *key;
    json_t *value;
    bool follows_dash = is_item, ends_section = false;
    json_object_foreach (object, key, value) {
        buffer_add(out, ends_section ? "\n" : "");
        bool is_nested = json_is_object(value) || json_is_array(value);
        if (*key == '#')
            add_comment(out, indent, json_string_value(value));
        else
            buffer_format(out, "%*s%s:%c", follows_dash ? 0 : indent, "", key,
                          is_nested ? '\n' : ' ');
        if (json_is_object(value))
            add_object(out, indent + INDENT, value, false);
        else if (json_is_array(value))
            add_array(out, indent + INDENT, value);
        else if (*key != '#')
            add_scalar(out, value);
        follows_dash = false;
        ends_section = !indent && *key != '#';
    }
}

char *commented_yaml(json_t *object)
{
    Buffer out = {0};
    add_object(&out, 0, object, false);
    return buffer_take(&out);
}
