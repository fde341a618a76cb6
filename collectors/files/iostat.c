/*
 * The text of `iostat -x -t`, from any sysstat version: columns are found by their headings.
 * A report's time is the end of its interval, so a sample starts at the report before. The first
 * report of a run covers the time since boot, and is left out.
 */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "collectors/files/stamp.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

enum { MOST_WORDS = 64, SECTOR_BYTES = 512 };
#define LARGEST_FIGURE 1e11

typedef enum {
    IGNORED,
    TOTAL,
    READS,
    WRITES,
    READ_BYTES,
    WRITE_BYTES,
    WAIT,
    READ_WAIT,
    WRITE_WAIT,
    QUEUE,
    MEANINGS
} Meaning;

typedef struct {
    const char *heading;
    Meaning meaning;
    double factor;
} Column;

static const Column known_columns[] = {
    {"tps", TOTAL, 1},
    {"r/s", READS, 1},
    {"w/s", WRITES, 1},
    {"rsec/s", READ_BYTES, SECTOR_BYTES},
    {"wsec/s", WRITE_BYTES, SECTOR_BYTES},
    {"Blk_read/s", READ_BYTES, SECTOR_BYTES},
    {"Blk_wrtn/s", WRITE_BYTES, SECTOR_BYTES},
    {"rkB/s", READ_BYTES, KIB},
    {"wkB/s", WRITE_BYTES, KIB},
    {"kB_read/s", READ_BYTES, KIB},
    {"kB_wrtn/s", WRITE_BYTES, KIB},
    {"rMB/s", READ_BYTES, MIB},
    {"wMB/s", WRITE_BYTES, MIB},
    {"MB_read/s", READ_BYTES, MIB},
    {"MB_wrtn/s", WRITE_BYTES, MIB},
    {"await", WAIT, 1},
    {"r_await", READ_WAIT, 1},
    {"w_await", WRITE_WAIT, 1},
    {"avgqu-sz", QUEUE, 1},
    {"aqu-sz", QUEUE, 1},
};

typedef struct {
    StampReader stamps;
    SampleSet *samples;
    Phrase banner_date; /* for old versions, which stamp a report with its clock alone */
    Time start, end;    /* of the current report; NO_TIME if not known */
    bool has_table;     /* a table has followed the last stamp */
    Column columns[MOST_WORDS];
    size_t column_count;   /* 0 outside a table of devices */
    Phrase wrapped_device; /* old versions put a long name on a line of its own */
    Names devices, partitions;
} Reader;

static size_t split_words(char *line, char **words)
{
    size_t count = 0;
    char *state;
    for (char *word = strtok_r(line, " \t", &state); word && count < MOST_WORDS;
         word = strtok_r(NULL, " \t", &state))
        words[count++] = word;
    return count;
}

static bool is_device_heading(const char *word)
{
    return strcasecmp(word, "Device") == 0 || strcasecmp(word, "Device:") == 0;
}

static bool recognises(const char *text)
{
    enum { EARLY = 8192 };
    AUTO_FREE char *early = format_text("%.*s", EARLY, text);
    return !strchr("{[", early[strspn(early, " \t\n")]) && strcasestr(early, "Device") &&
           (strcasestr(early, "r/s ") || strcasestr(early, "tps "));
}

static void read_banner(Reader *reader, char **words, size_t count)
{
    reader->start = reader->end = NO_TIME;
    for (size_t i = 2; i < count; i++)
        if (isdigit((unsigned char)words[i][0]) && strpbrk(words[i], "/.-"))
            reader->banner_date = phrase("%s", words[i]);
}

static bool read_stamp(Reader *reader, const char *text, Error *error)
{
    bool clock_alone = text_starts_with(text, "Time:");
    Phrase dated = phrase("%s %s", reader->banner_date.text, text + (clock_alone ? 5 : 0));
    Time time;
    if (!stamp_parse(&reader->stamps, clock_alone ? dated.text : text, &time, error))
        return false;
    if (clock_alone && reader->end != NO_TIME && time < reader->end)
        time += time_ceil(reader->end - time, DAY);
    if (time < reader->end) {
        error_set(error, ERROR_BAD_INPUT, "time goes back, to \"%s\"", text);
        return hint(error, "if the clocks changed, name the host's zone with --timezone");
    }
    reader->start = reader->end;
    reader->end = time;
    reader->has_table = false;
    return true;
}

static bool read_headings(Reader *reader, char **words, size_t count, Error *error)
{
    if (!is_device_heading(words[0])) {
        error_set(error, ERROR_BAD_INPUT, "this is iostat's layout for people to read");
        return hint(error, "run \"iostat -x -t 60\", without -h, --human or --pretty");
    }
    if (reader->end == NO_TIME || reader->has_table) {
        error_set(error, ERROR_BAD_INPUT, "the report has no timestamp");
        return hint(error, "run iostat with -t, as in \"iostat -x -t 60\"");
    }
    reader->has_table = true;
    reader->column_count = count - 1;
    for (size_t i = 1; i < count; i++) {
        reader->columns[i - 1] = (Column){.meaning = IGNORED};
        for (size_t k = 0; k < COUNT_OF(known_columns); k++)
            if (strcasecmp(words[i], known_columns[k].heading) == 0)
                reader->columns[i - 1] = known_columns[k];
    }
    return true;
}

/* sda1 of sda, or nvme0n1p1 of nvme0n1; but dm-10 is no part of dm-1. */
static bool is_partition(const Names *devices, const char *name)
{
    size_t length = strlen(name);
    while (length && isdigit((unsigned char)name[length - 1]))
        length--;
    if (!name[length])
        return false;
    length -= length > 1 && name[length - 1] == 'p' && isdigit((unsigned char)name[length - 2]);
    AUTO_FREE char *disk = format_text("%.*s", (int)length, name);
    return names_find(devices, disk) != NO_NAME;
}

static Sample sample_from(const double *figures)
{
    Sample sample = sample_unknown();
    double reads = figures[READS], writes = figures[WRITES];
    sample.iops = figures[TOTAL];
    sample.read_iops = reads;
    sample.write_iops = writes;
    sample.read_bytes_per_second = figures[READ_BYTES];
    sample.write_bytes_per_second = figures[WRITE_BYTES];
    sample.concurrency = figures[QUEUE];
    /* With no requests iostat prints a wait of 0, which is no measurement. */
    if (known_or(sample.iops, reads + writes) > 0)
        sample.latency_ms = known_or(
            figures[WAIT], sample_tidy((reads * figures[READ_WAIT] + writes * figures[WRITE_WAIT]) /
                                       (reads + writes)));
    sample_complete(&sample);
    return sample;
}

static bool read_device(Reader *reader, const char *name, char **words, size_t count, Error *error)
{
    if (count != reader->column_count)
        return bad_input(error, "device \"%s\" has %zu figures under %zu headings", name, count,
                         reader->column_count);
    double figures[MEANINGS];
    for (size_t i = 0; i < MEANINGS; i++)
        figures[i] = NAN;
    for (size_t i = 0; i < count; i++) {
        char *comma = strchr(words[i], ',');
        if (comma)
            *comma = '.';
        const Column *column = &reader->columns[i];
        double figure;
        if (!column->meaning)
            continue;
        if (!number_parse(words[i], &figure) || figure < 0)
            return bad_input(error, "%s \"%s\" is not a number of 0 or more", column->heading,
                             words[i]);
        if (figure <= LARGEST_FIGURE) /* else a counter reset */
            figures[column->meaning] = sample_tidy(figure * column->factor);
    }
    if (!name_check(name, error))
        return false;
    bool partition = is_partition(&reader->devices, name);
    names_add(partition ? &reader->partitions : &reader->devices, name);
    if (partition || reader->start == NO_TIME)
        return true;
    Sample sample = sample_from(figures);
    sample.time = reader->start;
    sample.subject = sample.pool = names_add(&reader->samples->names, name);
    samples_add(reader->samples, &sample);
    return true;
}

static bool read_row(Reader *reader, char **words, size_t count, Error *error)
{
    Phrase wrapped = reader->wrapped_device;
    reader->wrapped_device = (Phrase){{0}};
    if (*wrapped.text)
        return read_device(reader, wrapped.text, words, count, error);
    if (count > 1 || strlen(words[0]) >= sizeof wrapped.text)
        return read_device(reader, words[0], words + 1, count - 1, error);
    reader->wrapped_device = phrase("%s", words[0]);
    return true;
}

static bool read_line(Reader *reader, char *line, Error *error)
{
    line = text_trim(line);
    bool is_stamp = text_starts_with(line, "Time:") ||
                    (isdigit((unsigned char)*line) && strchr(line, ':') && strlen(line) < 48);
    if (is_stamp) {
        reader->column_count = 0;
        return read_stamp(reader, line, error);
    }
    char *words[MOST_WORDS];
    size_t count = split_words(line, words);
    if (!count)
        return true;
    if (is_device_heading(words[0]) || (count > 2 && is_device_heading(words[count - 1])))
        return read_headings(reader, words, count, error);
    if (text_equal(words[0], "Linux"))
        read_banner(reader, words, count);
    if (text_equal(words[0], "Linux") || words[0][strlen(words[0]) - 1] == ':')
        reader->column_count = 0; /* or another table begins, such as "avg-cpu:" */
    return !reader->column_count || read_row(reader, words, count, error);
}

static void reader_free(Reader *reader)
{
    names_free(&reader->devices);
    names_free(&reader->partitions);
}

static void note_omissions(const Reader *reader, const Source *source)
{
    Sentences *notes = source->options->notes;
    sentences_add(notes, "%s: left out iostat's first report, which covers the time since boot",
                  source->label);
    AUTO_FREE char *partitions =
        text_list((const char *const *)reader->partitions.text, reader->partitions.count, 4, false);
    if (*partitions)
        sentences_add(notes, "%s: left out the partitions %s, which their disks already count",
                      source->label, partitions);
    stamp_note_assumptions(&reader->stamps);
}

static bool read_iostat(const Source *source, SampleSet *samples, Error *error)
{
    AUTO(reader_free)
    Reader reader = {
        .stamps = stamp_reader(source), .samples = samples, .start = NO_TIME, .end = NO_TIME};
    const char *at = source->text;
    for (size_t number = 1; *at; number++) {
        size_t length = strcspn(at, "\n");
        AUTO_FREE char *line = format_text("%.*s", (int)length, at);
        bool is_whole = at[length] == '\n';
        at += length + is_whole;
        if (read_line(&reader, line, error)) {
            if (!source_progress(source, at, number, error))
                return false;
        } else if (is_whole) {
            if (!error->hint[0])
                error_set_hint(error, "give iostat's output as it was written, with no edits");
            return error_at(error, "%s:%zu", source->label, number);
        } else {
            sentences_add(source->options->notes, "%s:%zu: left out a last line that is cut short",
                          source->label, number);
        }
    }
    note_omissions(&reader, source);
    return true;
}

const FileFormat iostat_format = {recognises, read_iostat};
