#include "common/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"

static void buffer_reserve(Buffer *buffer, size_t extra)
{
    size_t needed = buffer->length + extra + 1;
    if (needed > buffer->capacity) {
        buffer->capacity = needed > 2 * buffer->capacity ? needed : 2 * buffer->capacity;
        buffer->data = reallocate(buffer->data, buffer->capacity, 1);
    }
}

void buffer_append(Buffer *buffer, const char *bytes, size_t length)
{
    buffer_reserve(buffer, length);
    if (length)
        memcpy(buffer->data + buffer->length, bytes, length);
    buffer->length += length;
    buffer->data[buffer->length] = '\0';
}

void buffer_add(Buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

void buffer_format(Buffer *buffer, const char *format, ...)
{
    char small[256];
    va_list arguments;
    va_start(arguments, format);
    int printed = vsnprintf(small, sizeof small, format, arguments);
    va_end(arguments);
    size_t length = printed < 0 ? 0 : (size_t)printed;
    if (length < sizeof small) {
        buffer_append(buffer, small, length);
        return;
    }
    buffer_reserve(buffer, length);
    va_start(arguments, format);
    vsnprintf(buffer->data + buffer->length, length + 1, format, arguments);
    va_end(arguments);
    buffer->length += length;
}

char *buffer_take(Buffer *buffer)
{
    char *text = buffer->data ? buffer->data : copy_text("");
    *buffer = (Buffer){0};
    return text;
}

void buffer_free(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

Phrase phrase(const char *format, ...)
{
    Phrase result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

void sentences_add(Sentences *sentences, const char *format, ...)
{
    if (!sentences)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *sentence = format_text_list(format, arguments);
    va_end(arguments);
    PUSH(sentences->items, sentences->count, sentence);
}

void sentences_free(Sentences *sentences)
{
    for (size_t i = 0; i < sentences->count; i++)
        free(sentences->items[i]);
    free(sentences->items);
    *sentences = (Sentences){0};
}

bool text_equal(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

const char *text_next_line(const char *text)
{
    const char *end = strchrnul(text, '\n');
    return *end ? end + 1 : end;
}

char *text_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

/* The length of the well-formed character at `text`, or 0. */
static size_t character_length(const char *text, size_t left)
{
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > left)
        return 0;
    unsigned code = bytes[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fu);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= smallest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

bool text_is_utf8(const char *text, size_t length)
{
    for (size_t at = 0, step; at < length; at += step) {
        step = character_length(text + at, length - at);
        if (!step)
            return false;
    }
    return true;
}

static size_t printable_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    bool control = bytes[0] < ' ' || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0);
    return control ? 0 : character_length(text, strnlen(text, 4));
}

void text_make_printable(char *text)
{
    while (*text) {
        size_t length = printable_length(text);
        if (length)
            text += length;
        else
            *text++ = '?';
    }
}

bool text_is_printable(const char *text)
{
    for (size_t length; *text; text += length) {
        length = printable_length(text);
        if (!length)
            return false;
    }
    return true;
}

size_t character_width(const char *at)
{
    /* Chinese, Japanese and Korean, their full-width forms, and emoji. */
    static const unsigned wide[][2] = {{0x1100, 0x115f},  {0x2e80, 0xa4cf}, {0xac00, 0xd7a3},
                                       {0xf900, 0xfaff},  {0xff01, 0xff60}, {0x1f300, 0x1faff},
                                       {0x20000, 0x3ffff}};
    const unsigned char *byte = (const unsigned char *)at;
    if (*byte < 0xe0)
        return (*byte & 0xc0) != 0x80;
    unsigned code = *byte & (*byte < 0xf0 ? 0x0fu : 0x07u);
    for (size_t i = 1; i < 4 && (byte[i] & 0xc0) == 0x80; i++)
        code = code << 6 | (byte[i] & 0x3fu);
    for (size_t i = 0; i < COUNT_OF(wide); i++)
        if (wide[i][0] <= code && code <= wide[i][1])
            return 2;
    return 1;
}

size_t text_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += character_width(text);
    return width;
}

enum { LONGEST_COMPARED = 64 };

/* Insertions, deletions, changes and swaps of neighbours, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, LONGEST_COMPARED), columns = strnlen(b, LONGEST_COMPARED);
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            size_t change = strncasecmp(a + i - 1, b + j - 1, 1) != 0;
            cost[i][j] =
                size_min(cost[i - 1][j - 1] + change, size_min(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = size_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

const char *text_nearest(const char *word, const char *const *choices, size_t count)
{
    const char *nearest = NULL;
    size_t allowed = 1 + strlen(word) / 3, best = allowed + 1;
    for (size_t i = 0; i < count; i++) {
        size_t distance = edit_distance(word, choices[i]);
        bool part = strlen(word) >= 3 && strlen(choices[i]) >= 3 &&
                    (strcasestr(choices[i], word) || strcasestr(word, choices[i]));
        if (part)
            distance = size_min(distance, allowed);
        if (distance < best) {
            best = distance;
            nearest = choices[i];
        }
    }
    return nearest;
}

char *text_list(const char *const *items, size_t count, size_t most, bool quoted)
{
    Buffer list = {0};
    size_t shown = count <= most + 1 ? count : most;
    for (size_t i = 0; i < shown; i++) {
        buffer_add(&list, i == 0 ? "" : i + 1 == count ? " and " : ", ");
        buffer_format(&list, quoted ? "\"%s\"" : "%s", items[i]);
    }
    if (shown < count)
        buffer_format(&list, " and %zu more", count - shown);
    return buffer_take(&list);
}
