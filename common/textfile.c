#include "common/textfile.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"

#define UTF8_MARK "\xef\xbb\xbf"

/* NULL for UTF-8. Text that begins in ASCII shows UTF-16 by its zero bytes, mark or no mark. */
static const char *encoding_of(const Buffer *text)
{
    const char *bytes = text->data;
    if (text->length >= 4) {
        if (text_starts_with(bytes, "\xff\xfe") || (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]))
            return "UTF-16LE";
        if (text_starts_with(bytes, "\xfe\xff") || (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]))
            return "UTF-16BE";
    }
    return text_is_utf8(bytes, text->length) ? NULL : "WINDOWS-1252";
}

/*
 * Western text has its accents one or two at a time. A longer run is another alphabet, and a UTF-8
 * character means that the file is UTF-8 with damage. Gives the first such place, or NULL.
 */
static char *first_unwestern(const Buffer *text)
{
    enum { LONGEST_RUN = 3 };
    for (char *at = text->data; at < text->data + text->length; at++) {
        size_t run = 0;
        while (at[run] & 0x80)
            run++;
        if (run > LONGEST_RUN || (run > 1 && text_is_utf8(at, run)))
            return at;
        at += run;
    }
    return NULL;
}

static bool convert(Buffer *text, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t left = text->length, capacity = 3 * left + 1, room = capacity - 1;
    char *converted = NEW(char, capacity), *in = text->data, *out = converted;
    bool whole = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    buffer_free(text);
    *text = (Buffer){converted, (size_t)(out - converted), capacity};
    return whole;
}

static void tidy_mark_and_line_ends(Buffer *text)
{
    char *out = text->data;
    const char *in = text->data;
    while (text_starts_with(in, UTF8_MARK))
        in += strlen(UTF8_MARK);
    for (; *in; in++)
        if (*in != '\r')
            *out++ = *in;
        else if (in[strspn(in, "\r") > 1 ? 2 : 1] != '\n')
            *out++ = '\n';
    *out = '\0';
    text->length = (size_t)(out - text->data);
}

static size_t count_lines(const char *text)
{
    size_t lines = 1;
    for (; (text = strchr(text, '\n')); text++)
        lines++;
    return lines;
}

bool textfile_decode(Buffer *text, const char *label, Error *error)
{
    buffer_add(text, "");
    if (text_starts_with(text->data, "\x1f\x8b") || text_starts_with(text->data, "PK\x03\x04")) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: the file is compressed, or a workbook", label);
        return hint(error, "unpack it, or save it as CSV");
    }
    const char *encoding = encoding_of(text);
    char *doubt = text_equal(encoding, "WINDOWS-1252") ? first_unwestern(text) : NULL;
    if (doubt) {
        *doubt = '\0';
        error_set(error, ERROR_BAD_INPUT,
                  "%s:%zu: the file is neither whole UTF-8 nor Windows-1252", label,
                  count_lines(text->data));
        return hint(error, "save it as UTF-8, or convert it with iconv");
    }
    if ((encoding && !convert(text, encoding)) || strlen(text->data) != text->length) {
        error_set(error, ERROR_BAD_INPUT, "%s:%zu: this is not text", label,
                  count_lines(text->data));
        return hint(error, "save the file as UTF-8");
    }
    tidy_mark_and_line_ends(text);
    return true;
}

bool textfile_read(const char *path, Buffer *text, Error *error)
{
    bool standard = text_equal(path, "-");
    FILE *file = standard ? stdin : fopen(path, "rbe");
    if (!file)
        return bad_input(error, "cannot open \"%s\": %s", path, strerror(errno));
    char block[65536];
    for (size_t length; (length = fread(block, 1, sizeof block, file));) {
        buffer_append(text, block, length);
        if (text->length > 4 && !memcmp(text->data, "\0\0\0\0", 4))
            break; /* a device or a disk image, which may never end */
    }
    int fault = ferror(file) ? errno : 0;
    if (!standard)
        fclose(file);
    if (fault)
        return bad_input(error, "cannot read \"%s\": %s", path, strerror(fault));
    return textfile_decode(text, path, error);
}
