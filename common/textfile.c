#include "common/textfile.h"

#include <string.h>

#include "common/memory.h"
#include "common/textstream.h"

static bool take_all(TextStream *stream, Buffer *text, Error *error)
{
    buffer_add(text, "");
    for (; textstream_more(stream); stream->at += strlen(stream->at))
        buffer_add(text, stream->at);
    return textstream_check(stream, error);
}

bool textfile_decode(Buffer *text, const char *label, Error *error)
{
    AUTO(buffer_free) Buffer bytes = *text;
    AUTO(textstream_close) TextStream stream = textstream_of(bytes.data, bytes.length, label);
    *text = (Buffer){0};
    return take_all(&stream, text, error);
}

bool textfile_read(const char *path, Buffer *text, Error *error)
{
    AUTO(textstream_close) TextStream stream = {0};
    return textstream_open(&stream, path, false, error) && take_all(&stream, text, error);
}
