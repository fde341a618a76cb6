/*
 * The text of `iostat -x -t`, from any sysstat version: columns are found by their headings. With
 * -h the device comes last, and one report is several tables.
 */
#include <ctype.h>

#include "collectors/files/sysstat.h"
#include "common/memory.h"

enum { MOST_WORDS = 64, LONGEST_STAMP = 64 };

typedef struct {
    Row row;
    bool is_listed; /* in the current report */
} Device;

typedef struct {
    Source *source;
    Phrase host;
    Phrase banner_date; /* for old versions, which stamp a report with its clock alone */
    Reports reports;
    bool has_stamps, is_rounded;
    Phrase first_heading; /* of the report's first table; empty until there is one */
    const SysstatColumn *columns[MOST_WORDS];
    size_t column_count; /* 0 outside a table of devices */
    bool is_device_last;
    Phrase wrapped_device; /* old versions put a long name on a line of its own */
    Device *devices;       /* as the source's subjects */
    size_t device_count;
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

static bool are_headings(char *const *words, size_t count)
{
    return count > 2 && (is_device_heading(words[0]) || is_device_heading(words[count - 1]));
}

/* A table with tabs may have the same headings, and a column of times. */
static bool recognises(const Source *source, const char *head)
{
    (void)source;
    AUTO_FREE char *copy = copy_text(head);
    for (char *rest = copy, *line, *words[MOST_WORDS]; (line = strsep(&rest, "\n"));) {
        bool has_time = strcasestr(line, "time") || strcasestr(line, "date");
        size_t count = has_time ? 0 : split_words(line, words);
        for (size_t i = 0; are_headings(words, count) && i < count; i++)
            if (!strcasecmp(words[i], "r/s") || !strcasecmp(words[i], "tps"))
                return true;
    }
    return false;
}

static bool end_report(Reader *reader, Error *error)
{
    reader->first_heading = (Phrase){{0}};
    reader->column_count = 0;
    for (size_t i = 0; i < reader->device_count; i++) {
        Device *device = &reader->devices[i];
        device->row.sample.time = reader->reports.start;
        if (device->is_listed && reader->reports.start != NO_TIME &&
            !sysstat_add(reader->source, &reader->source->subjects[i], &device->row, error))
            return false;
        device->is_listed = false;
    }
    return true;
}

static bool read_banner(Reader *reader, char **words, size_t count, Error *error)
{
    if (!end_report(reader, error))
        return false;
    if (!reader->has_stamps && reader->reports.end != NO_TIME) {
        error_set(error, ERROR_BAD_INPUT, "another run begins here, and it has no timestamps");
        return hint(error, "import each run by itself, with its own --began");
    }
    reader->reports = NO_REPORTS;
    if (count > 2 && *words[2] == '(')
        reader->host = phrase("%.*s", (int)strcspn(words[2] + 1, ")"), words[2] + 1);
    for (size_t i = 2; i < count; i++)
        if (isdigit((unsigned char)words[i][0]) && strpbrk(words[i], "/.-"))
            reader->banner_date = phrase("%s", words[i]);
    return true;
}

static bool read_stamp(Reader *reader, const char *text, Error *error)
{
    bool clock_alone = text_starts_with(text, "Time:");
    Phrase dated = phrase("%s %s", reader->banner_date.text, text + (clock_alone ? 5 : 0));
    Time time, end = reader->reports.end;
    if (!end_report(reader, error) ||
        !stamp_parse(&reader->source->stamps, clock_alone ? dated.text : text, end, &time, error))
        return false;
    if (clock_alone && end != NO_TIME && time < end)
        time += time_ceil(end - time, DAY);
    reader->has_stamps = true;
    return reports_advance(&reader->reports, time, text, error);
}

static bool read_headings(Reader *reader, char **words, size_t count, Error *error)
{
    reader->is_device_last = !is_device_heading(words[0]);
    words += !reader->is_device_last;
    bool begins_report = !*reader->first_heading.text;
    if (text_equal(reader->first_heading.text, words[0])) {
        if (reader->has_stamps)
            return bad_input(error, "the report has no timestamp, though others have");
        begins_report = true;
    }
    if (begins_report) {
        if (!end_report(reader, error) ||
            (!reader->has_stamps &&
             !reports_advance_blind(reader->source, &reader->reports, error)))
            return false;
        reader->first_heading = phrase("%s", words[0]);
    }
    reader->column_count = count - 1;
    for (size_t i = 0; i < reader->column_count; i++)
        reader->columns[i] = sysstat_column(words[i]);
    return true;
}

static bool read_device(Reader *reader, const char *name, char **words, size_t count, Error *error)
{
    if (count != reader->column_count)
        return bad_input(error, "device \"%s\" has %zu figures under %zu headings", name, count,
                         reader->column_count);
    const Subject *subject = source_subject(reader->source, reader->host.text, name, error);
    if (!subject)
        return false;
    size_t place = (size_t)(subject - reader->source->subjects);
    while (place >= reader->device_count)
        PUSH(reader->devices, reader->device_count, (Device){0});
    Device *device = &reader->devices[place];
    Row row = device->is_listed ? device->row : row_unknown();
    for (size_t i = 0; i < count; i++) {
        reader->is_rounded |= reader->columns[i] && strpbrk(words[i], "kMG");
        if (reader->columns[i] && !sysstat_read(&row, reader->columns[i], words[i], error))
            return false;
    }
    *device = (Device){row, true};
    return true;
}

static bool read_row(Reader *reader, char **words, size_t count, Error *error)
{
    Phrase wrapped = reader->wrapped_device;
    reader->wrapped_device = (Phrase){{0}};
    /* A name or a figure at the very end may have lost its last characters. */
    if (reader->source->text->is_cut &&
        (reader->is_device_last || reader->columns[reader->column_count - 1] || count == 1))
        return bad_input(error, "the line is cut short");
    if (reader->is_device_last)
        return read_device(reader, words[count - 1], words, count - 1, error);
    if (*wrapped.text)
        return read_device(reader, wrapped.text, words, count, error);
    if (count > 1 || strlen(words[0]) >= sizeof wrapped.text)
        return read_device(reader, words[0], words + 1, count - 1, error);
    reader->wrapped_device = phrase("%s", words[0]);
    return true;
}

/* Above the first table, a line that only looks like one is a title. */
static bool is_stamp(const Reader *reader, const char *line)
{
    SpelledTime spelled;
    if (strlen(line) >= LONGEST_STAMP || *reader->wrapped_device.text)
        return false;
    if (text_starts_with(line, "Time:"))
        return true;
    bool has_clock = strchr(line, ':') || (!strstr(line, "  ") && !strchr(line, '\t'));
    return has_clock && (spelled_time_parse(line, &spelled) ||
                         (isdigit((unsigned char)*line) && strchr(line, ':') &&
                          (*reader->banner_date.text || reader->has_stamps)));
}

static bool read_line(Reader *reader, char *line, Error *error)
{
    line = text_trim(line);
    if (is_stamp(reader, line))
        return read_stamp(reader, line, error);
    char *words[MOST_WORDS];
    size_t count = split_words(line, words);
    if (!count || text_starts_with(words[0], "```"))
        return true;
    if (are_headings(words, count))
        return read_headings(reader, words, count, error);
    if (text_equal(words[0], "Linux"))
        return read_banner(reader, words, count, error);
    if (words[0][strlen(words[0]) - 1] == ':')
        reader->column_count = 0; /* another table begins, such as "avg-cpu:" */
    return !reader->column_count || read_row(reader, words, count, error);
}

static void reader_free(Reader *reader)
{
    free(reader->devices);
}

static bool read_iostat(Source *source, Error *error)
{
    AUTO(reader_free) Reader reader = {.source = source, .reports = NO_REPORTS};
    reports_note(source, "iostat's text");
    for (char *line; (line = textstream_line(source->text));) {
        if (read_line(&reader, line, error))
            continue;
        if (error->kind != ERROR_BAD_INPUT)
            return false;
        if (source->text->is_cut) {
            source_note_cut(source);
            break;
        }
        if (!error->hint[0])
            error_set_hint(error, "give iostat's output as it was written, with no edits");
        return source_blame(source, error);
    }
    if (reader.is_rounded)
        source_note(source, "its bytes are as rough as -h or --human printed them");
    return end_report(&reader, error);
}

const FileFormat iostat_format = {recognises, read_iostat};
