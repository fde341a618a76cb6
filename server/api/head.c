#include "server/api/head.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"

/* Of the first `length` bytes; 0 if they have no empty line. */
static size_t find_end(const char *bytes, size_t length, size_t *lines)
{
    for (const char *at = bytes, *end; (end = memchr(at, '\n', length - (size_t)(at - bytes)));
         at = end + 1, ++*lines)
        if (end == at || (end == at + 1 && *at == '\r'))
            return (size_t)(end + 1 - bytes);
    return 0;
}

/* Of a header that is repeated, the first counts, as in libevent. */
static void take_header(char *line, const char *name, const char **value)
{
    size_t length = strlen(name);
    if (!*value && strncasecmp(line, name, length) == 0 && line[length] == ':')
        *value = text_trim(line + length + 1);
}

static void take_fields(Head *head)
{
    const char *declared = NULL, *encoding = NULL;
    char *rest = head->text, *first = strsep(&rest, "\n");
    head->method = strsep(&first, " ");
    head->target = first ? strsep(&first, " ") : "";
    for (char *line; (line = strsep(&rest, "\n"));) {
        take_header(line, "Authorization", &head->authorization);
        take_header(line, "Cookie", &head->cookie);
        take_header(line, "Content-Length", &declared);
        take_header(line, "Transfer-Encoding", &encoding);
    }
    long long body_bytes = declared ? strtoll(declared, NULL, 10) : 0;
    head->is_chunked = encoding && strcasecmp(encoding, "chunked") == 0;
    head->body_bytes = body_bytes > 0 && !head->is_chunked ? (size_t)body_bytes : 0;
}

bool head_read(const char *bytes, size_t length, Head *head, Error *error)
{
    size_t lines = 0, end = find_end(bytes, length < LARGEST_HEAD ? length : LARGEST_HEAD, &lines);
    if (lines > 1 + MOST_HEADERS)
        return bad_input(error, "the request has more headers than the limit of %d", MOST_HEADERS);
    if (!end)
        return length < LARGEST_HEAD ||
               bad_input(error, "the request's line and headers are over the limit of %d KiB",
                         LARGEST_HEAD >> 10);
    head->length = end;
    head->text = memcpy(NEW(char, end + 1), bytes, end);
    take_fields(head);
    return true;
}

void head_free(Head *head)
{
    free(head->text);
    *head = (Head){0};
}
