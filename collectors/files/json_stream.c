#include "collectors/files/json_stream.h"

#include <ctype.h>

#include "common/bounds.h"
#include "common/memory.h"

enum { LARGEST_ITEM = 64 << 20, MOST_VALUES = 5000000 };

typedef struct {
    TextStream *text;
    const JsonVisitor *visitor;
    size_t line, items;
    bool is_cut, is_closed; /* the second, of a value that was all there and yet no JSON */
    Buffer value;
} Walk;

bool json_stream_has_key(const char *head, const char *key)
{
    while (*head && head[strspn(head, " \t")] != '{')
        head = text_next_line(head);
    const char *found = strstr(head, phrase("\"%s\"", key).text);
    return found && found[strlen(key) + 2 + strspn(found + strlen(key) + 2, " \t\n")] == ':';
}

/* NUL at the end. */
static char current(Walk *walk)
{
    if (!*walk->text->at)
        textstream_more(walk->text);
    return *walk->text->at;
}

static char take(Walk *walk)
{
    char character = current(walk);
    walk->text->at += character != '\0';
    walk->line += character == '\n';
    return character;
}

static char peek(Walk *walk)
{
    while (isspace((unsigned char)current(walk)))
        take(walk);
    return current(walk);
}

static bool refuse(Walk *walk, size_t line, const char *cause, Error *error)
{
    walk->is_cut = !walk->is_closed && !peek(walk);
    error_set(error, ERROR_BAD_INPUT, "%s:%zu: the JSON is %s: %s", walk->text->label, line,
              walk->is_cut ? "cut short" : "broken", cause);
    return hint(error, "give the tool's output as it was written, with no edits");
}

static void keep(Walk *walk, char character)
{
    Buffer *value = &walk->value;
    if (value->length + 1 < value->capacity)
        value->data[value->length++] = character;
    else
        buffer_append(value, &character, 1);
}

/* Some versions of sysstat write their locale's decimal comma, as in "tps": 1,50. */
static bool is_decimal_comma(Walk *walk)
{
    const char *start = walk->value.data, *at = start + walk->value.length;
    if (!isdigit((unsigned char)current(walk)) || at == start || !isdigit((unsigned char)at[-1]))
        return false;
    while (at > start && (isdigit((unsigned char)at[-1]) || at[-1] == ' '))
        at--;
    return at > start && at[-1] == ':';
}

/* Finds where the value ends, and leaves the rest to jansson. */
static bool check_size(const Walk *walk, Error *error)
{
    return walk->value.length > LARGEST_ITEM
               ? bad_input(error, "it is over the limit of %d MiB", LARGEST_ITEM >> 20)
               : json_check_size(walk->value.data, walk->value.length, MOST_VALUES, error);
}

static json_t *take_value(Walk *walk, Error *error)
{
    peek(walk);
    size_t line = walk->line;
    int depth = 0;
    bool quoted = false;
    walk->value.length = 0;
    while (current(walk) && (quoted || depth || !strchr(",:]}", current(walk)))) {
        char character = take(walk);
        keep(walk, (char)(!quoted && character == ',' && is_decimal_comma(walk) ? '.' : character));
        if (quoted && character == '\\')
            keep(walk, take(walk));
        quoted ^= character == '"';
        bool closes = !quoted && (character == '}' || character == ']');
        depth += (!quoted && (character == '{' || character == '[')) - closes;
        if ((closes && !depth) || walk->value.length > LARGEST_ITEM)
            break;
    }
    if (!check_size(walk, error))
        return error_at(error, "%s:%zu: a part of the JSON", walk->text->label, line), NULL;
    json_error_t fault;
    json_t *value = json_loadb(walk->value.length ? walk->value.data : "", walk->value.length,
                               JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, &fault);
    if (!value) {
        walk->is_closed =
            !depth && !quoted && walk->value.length && strchr("{[", *walk->value.data);
        refuse(walk, line + (size_t)(fault.line > 1 ? fault.line - 1 : 0), fault.text, error);
    }
    return value;
}

static bool take_item(Walk *walk, Error *error)
{
    peek(walk);
    size_t line = walk->line;
    AUTO_JSON json_t *item = take_value(walk, error);
    if (!item)
        return false;
    walk->items++;
    if (walk->visitor->take_item(walk->visitor->context, item, error))
        return true;
    if (error->kind == ERROR_BAD_INPUT && !error->hint[0])
        error_set_hint(error, "give the tool's output as it was written, with no edits");
    return error_at(error, "%s:%zu", walk->text->label, line);
}

static bool descend(Walk *walk, const char *const *path, bool in_array, Error *error);

static bool take_pair(Walk *walk, const char *const *path, Error *error)
{
    AUTO_JSON json_t *key = take_value(walk, error);
    if (!key)
        return false;
    if (!json_is_string(key) || peek(walk) != ':')
        return refuse(walk, walk->line, "a key and a colon should be here", error);
    take(walk);
    if (text_equal(json_string_value(key), *path) && (peek(walk) == '{' || peek(walk) == '['))
        return descend(walk, path + 1, false, error);
    AUTO_JSON json_t *value = take_value(walk, error);
    const JsonVisitor *visitor = walk->visitor;
    return value && (!visitor->take_field ||
                     visitor->take_field(visitor->context, json_string_value(key), value, error) ||
                     error_at(error, "%s:%zu", walk->text->label, walk->line));
}

static bool descend(Walk *walk, const char *const *path, bool in_array, Error *error)
{
    bool is_array = peek(walk) == '[' && !in_array;
    if (!is_array && !*path)
        return take_item(walk, error);
    if (!is_array && peek(walk) != '{')
        return refuse(walk, walk->line, "an object should be here", error);
    take(walk);
    while (peek(walk) != (is_array ? ']' : '}')) {
        if (!(is_array ? descend(walk, path, true, error) : take_pair(walk, path, error)))
            return false;
        if (peek(walk) == ',')
            take(walk);
    }
    take(walk);
    return true;
}

bool json_stream_read(Source *source, const JsonVisitor *visitor, Error *error)
{
    Walk walk = {.text = source->text, .visitor = visitor, .line = 1};
    buffer_add(&walk.value, "");
    bool read = true;
    while (read && peek(&walk)) {
        if (current(&walk) == '{')
            read = descend(&walk, visitor->path, false, error);
        else
            while (current(&walk) && take(&walk) != '\n')
                continue;
    }
    buffer_free(&walk.value);
    if (read || !walk.is_cut || !walk.items)
        return read;
    source_note(source, "the JSON is cut short, so what was left unfinished is left out");
    return true;
}
