/* Bytes are unpacked, then widened from UTF-16 or Windows-1252, then given plain line ends. */
#include "common/textstream.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "common/memory.h"
#include "common/numbers.h"

#define UTF8_MARK "\xef\xbb\xbf"
#define WESTERN "WINDOWS-1252"
enum { BLOCK = 1 << 16, LONGEST_LINE = 1 << 24 };

/* Where the bytes are: in memory if `file` is negative. */
typedef struct {
    int file;
    bool is_seekable;
    const char *bytes;
    size_t start, size;
} Origin;

struct TextDecoder {
    Origin origin;
    bool owns_file, has_begun, has_ended, is_gzip, in_member;
    size_t offset, lines;
    z_stream gzip;
    const char *utf16;    /* iconv's name for it, or NULL */
    const char *encoding; /* of the rest; NULL while all is ASCII */
    Buffer wide, narrow, text;
    Error fault;
    char block[BLOCK], unpacked[BLOCK];
};

static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool temporary_fail(Error *error)
{
    error_set(error, ERROR_FAILED, "cannot write a temporary file in %s: %s", temporary_folder(),
              strerror(errno));
    return hint(error, "set TMPDIR to a folder with room");
}

int temporary_open(Error *error)
{
    AUTO_FREE char *path = format_text("%s/headroom.XXXXXX", temporary_folder());
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        temporary_fail(error);
    else
        unlink(path);
    return file;
}

bool temporary_write(int file, const char *bytes, size_t length, Error *error)
{
    for (ssize_t written; length; bytes += written, length -= (size_t)written)
        if ((written = write(file, bytes, length)) < 0)
            return temporary_fail(error);
    return true;
}

static size_t read_block(TextStream *stream)
{
    TextDecoder *d = stream->decoder;
    const Origin *origin = &d->origin;
    ssize_t length;
    if (origin->file < 0) {
        length = (ssize_t)size_min(BLOCK, origin->size - d->offset);
        memcpy(d->block, origin->bytes + d->offset, (size_t)length);
    } else {
        do
            length = origin->is_seekable
                         ? pread(origin->file, d->block, BLOCK, (off_t)(origin->start + d->offset))
                         : read(origin->file, d->block, BLOCK);
        while (length < 0 && errno == EINTR);
    }
    if (length < 0) {
        error_set(&d->fault, ERROR_BAD_INPUT, "cannot read \"%s\": %s", stream->label,
                  strerror(errno));
        return 0;
    }
    d->offset += (size_t)length;
    return (size_t)length;
}

static bool refuse(TextStream *stream, size_t line, const char *cause, const char *advice)
{
    Error *fault = &stream->decoder->fault;
    error_set(fault, ERROR_BAD_INPUT, "%s:%zu: %s", stream->label, line, cause);
    return hint(fault, "%s", advice);
}

/* Files that were gzipped apart and then joined are one text. */
static size_t unpack_block(TextStream *stream)
{
    TextDecoder *d = stream->decoder;
    d->gzip.next_out = (Bytef *)d->unpacked, d->gzip.avail_out = BLOCK;
    while (d->gzip.avail_out == BLOCK) {
        if (!d->gzip.avail_in)
            d->gzip.next_in = (Bytef *)d->block, d->gzip.avail_in = (uInt)read_block(stream);
        if (d->fault.kind || (!d->gzip.avail_in && !d->in_member))
            return 0;
        int status = inflate(&d->gzip, Z_NO_FLUSH);
        d->in_member = status != Z_STREAM_END;
        if (status == Z_STREAM_END)
            inflateReset(&d->gzip);
        else if (status != Z_OK)
            return refuse(stream, d->lines + 1, "the gzipped data is cut short or damaged",
                          "copy it again; or unpack what is left of it with zcat");
    }
    return BLOCK - d->gzip.avail_out;
}

static bool is_packed(const char *bytes)
{
    static const char *const marks[] = {"\x1f\x8b", "PK\x03\x04",       "\xd0\xcf\x11\xe0",
                                        "BZh91AY",  "\x28\xb5\x2f\xfd", "\3757zXZ"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (!memcmp(bytes, marks[i], strlen(marks[i])))
            return true;
    return false;
}

/* Text that begins in ASCII shows UTF-16 by its zero bytes, mark or no mark. */
static const char *utf16_of(const char *bytes)
{
    if (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]))
        return "UTF-16LE";
    if (!memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]))
        return "UTF-16BE";
    return NULL;
}

/* Only a file is unpacked: bytes from a client could grow without bound. */
static size_t next_block(TextStream *stream, const char **bytes)
{
    TextDecoder *d = stream->decoder;
    size_t length = d->is_gzip ? 0 : read_block(stream);
    if (!d->has_begun && d->origin.file >= 0 && length >= 2 && !memcmp(d->block, "\x1f\x8b", 2)) {
        d->gzip = (z_stream){.next_in = (Bytef *)d->block, .avail_in = (uInt)length};
        d->is_gzip = inflateInit2(&d->gzip, 16 + MAX_WBITS) == Z_OK;
    }
    length = d->is_gzip ? unpack_block(stream) : length;
    *bytes = d->is_gzip ? d->unpacked : d->block;
    if (!d->has_begun && length >= 4) {
        d->utf16 = utf16_of(*bytes);
        if (is_packed(*bytes))
            return refuse(stream, 1, "the file is compressed, or a workbook",
                          "unpack it, or save it as CSV");
    }
    d->has_begun = true;
    return length;
}

static void drop_front(Buffer *buffer, size_t count)
{
    buffer->length -= count;
    memmove(buffer->data, buffer->data + count, buffer->length + 1);
}

/* Moves up to `length` bytes over as UTF-8; half a character stays. False at one that is none. */
static bool convert(Buffer *from, size_t length, const char *encoding, Buffer *to)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t room = 3 * length;
    AUTO_FREE char *converted = NEW(char, room + 1);
    char *in = from->data, *out = converted;
    bool sound = iconv(converter, &in, &length, &out, &room) != (size_t)-1 || errno == EINVAL;
    iconv_close(converter);
    buffer_append(to, converted, (size_t)(out - converted));
    drop_front(from, (size_t)(in - from->data));
    return sound;
}

static bool is_ascii(const char *bytes, size_t length)
{
    uint64_t all = 0, word;
    for (; length >= sizeof word; length -= sizeof word, all |= word)
        memcpy(&word, bytes + length - sizeof word, sizeof word);
    while (length)
        all |= (unsigned char)bytes[--length];
    return !(all & 0x8080808080808080u);
}

/*
 * The first accent settles the encoding. Western text has them one or two at a time: a longer run
 * is another alphabet, and a mixture is UTF-8 with damage. Gives the first such place, or NULL.
 */
static const char *first_foreign(TextDecoder *d, const char *bytes, size_t length)
{
    enum { LONGEST_RUN = 3 };
    for (const char *at = bytes; at < bytes + length; at++) {
        size_t run = 0;
        while (at + run < bytes + length && at[run] & 0x80)
            run++;
        if (!run)
            continue;
        const char *encoding = text_is_utf8(at, run) ? "UTF-8" : WESTERN;
        d->encoding = d->encoding ? d->encoding : encoding;
        if (!text_equal(encoding, d->encoding) ||
            (run > LONGEST_RUN && text_equal(encoding, WESTERN)))
            return at;
        at += run;
    }
    return NULL;
}

static size_t count_line_ends(const char *text, const char *end)
{
    size_t count = 0;
    for (; (text = memchr(text, '\n', (size_t)(end - text))); text++)
        count++;
    return count;
}

/* Files joined with `cat` have a mark at the start of each. */
static void tidy_marks_and_line_ends(Buffer *text, size_t from)
{
    char *out = text->data + from;
    for (const char *in = out; *in; in++)
        if (*in == *UTF8_MARK && text_starts_with(in, UTF8_MARK))
            in += strlen(UTF8_MARK) - 1;
        else if (*in != '\r')
            *out++ = *in;
        else if (in[in[1] == '\r' ? 2 : 1] != '\n')
            *out++ = '\n';
    *out = '\0';
    text->length = (size_t)(out - text->data);
}

/* How much of `narrow` does not depend on what follows. A last character may be cut short. */
static size_t settled_length(const TextDecoder *d)
{
    const char *bytes = d->narrow.data;
    size_t length = d->narrow.length, settled = length;
    while (settled && (bytes[settled - 1] & 0x80 || bytes[settled - 1] == '\r'))
        settled--;
    if (!d->has_ended)
        return length - settled < LONGEST_LINE ? settled : length;
    while (text_equal(d->encoding, "UTF-8") && length + 3 > d->narrow.length &&
           !text_is_utf8(bytes + settled, length - settled))
        length--;
    return length;
}

static bool decode_block(TextStream *stream)
{
    TextDecoder *d = stream->decoder;
    const char *bytes;
    size_t length = next_block(stream, &bytes), before = d->text.length;
    d->has_ended = !length;
    buffer_append(d->utf16 ? &d->wide : &d->narrow, bytes, length);
    bool sound = !d->utf16 || convert(&d->wide, d->wide.length, d->utf16, &d->narrow);
    if (d->fault.kind)
        return false;
    buffer_add(&d->narrow, "");
    length = settled_length(d);
    bytes = d->narrow.data;
    bool plain = is_ascii(bytes, length);
    const char *zero = sound ? memchr(bytes, 0, length) : bytes + length;
    const char *foreign = zero || plain ? NULL : first_foreign(d, bytes, length);
    if (zero || foreign)
        return refuse(stream, d->lines + 1 + count_line_ends(bytes, zero ? zero : foreign),
                      zero ? "this is not text"
                           : "the file is neither whole UTF-8 nor Windows-1252",
                      "save it as UTF-8, or convert it with iconv");
    if (plain || !text_equal(d->encoding, WESTERN)) {
        buffer_append(&d->text, bytes, length);
        drop_front(&d->narrow, length);
    } else {
        sound = convert(&d->narrow, length, WESTERN, &d->text);
    }
    if (!plain || strchr(d->text.data + before, '\r'))
        tidy_marks_and_line_ends(&d->text, before);
    d->lines += count_line_ends(d->text.data + before, d->text.data + d->text.length);
    return sound || refuse(stream, d->lines + 1, "this is not text", "save the file as UTF-8");
}

bool textstream_more(TextStream *stream)
{
    TextDecoder *d = stream->decoder;
    if (stream->at > d->text.data)
        drop_front(&d->text, (size_t)(stream->at - d->text.data));
    size_t before = d->text.length;
    while (d->text.length == before && !d->has_ended && !d->fault.kind)
        decode_block(stream);
    stream->at = d->text.data;
    return d->text.length > before;
}

char *textstream_line(TextStream *stream)
{
    char *end = strchrnul(stream->at, '\n');
    for (bool more = true; !*end && more;) {
        size_t searched = (size_t)(end - stream->at);
        if (searched > LONGEST_LINE) {
            refuse(stream, stream->line + 1, "the line is over 16 MiB long", "is it text?");
            return NULL;
        }
        more = textstream_more(stream);
        end = strchrnul(stream->at + searched, '\n');
    }
    char *line = stream->at;
    if (!*line)
        return NULL;
    stream->line++;
    stream->is_cut = !*end;
    stream->at = end + !stream->is_cut;
    *end = '\0';
    return line;
}

static TextStream begin(Origin origin, const char *label)
{
    TextDecoder *decoder = NEW(TextDecoder, 1);
    decoder->origin = origin;
    buffer_add(&decoder->text, "");
    return (TextStream){.label = label, .at = decoder->text.data, .decoder = decoder};
}

static bool save_to_disk(TextStream *stream, Error *error)
{
    TextDecoder *d = stream->decoder;
    int file = temporary_open(error);
    bool saved = file >= 0;
    for (size_t length; saved && (length = read_block(stream));) {
        saved = temporary_write(file, d->block, length, error);
        if (d->offset == length && length > 4 && !memcmp(d->block, "\0\0\0\0", 4))
            break; /* a device or a disk image, which may never end */
    }
    if (d->owns_file)
        close(d->origin.file);
    d->origin = (Origin){.file = file, .is_seekable = true, .size = d->offset};
    d->owns_file = file >= 0;
    d->offset = 0;
    return saved && textstream_check(stream, error);
}

bool textstream_open(TextStream *stream, const char *path, bool again, Error *error)
{
    *stream = (TextStream){0};
    bool standard = text_equal(path, "-");
    int file = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0)
        return bad_input(error, "cannot open \"%s\": %s", path, strerror(errno));
    off_t start = isatty(file) ? -1 : lseek(file, 0, SEEK_CUR);
    *stream = begin((Origin){file, start >= 0, NULL, (size_t)start, (size_t)status.st_size}, path);
    stream->decoder->owns_file = !standard;
    return start >= 0 || !again || save_to_disk(stream, error);
}

TextStream textstream_of(const char *bytes, size_t length, const char *label)
{
    return begin((Origin){.file = -1, .bytes = bytes ? bytes : "", .size = length}, label);
}

TextStream textstream_again(const TextStream *stream)
{
    return begin(stream->decoder->origin, stream->label);
}

void textstream_close(TextStream *stream)
{
    AUTO_FREE TextDecoder *d = TAKE(stream->decoder);
    if (!d)
        return;
    if (d->owns_file)
        close(d->origin.file);
    if (d->is_gzip)
        inflateEnd(&d->gzip);
    buffer_free(&d->wide);
    buffer_free(&d->narrow);
    buffer_free(&d->text);
}

bool textstream_check(const TextStream *stream, Error *error)
{
    if (stream->decoder->fault.kind)
        *error = stream->decoder->fault;
    return !stream->decoder->fault.kind;
}

double textstream_share(const TextStream *stream)
{
    return (double)stream->decoder->offset / (double)size_max(stream->decoder->origin.size, 1);
}
