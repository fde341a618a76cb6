#include <fnmatch.h>
#include <math.h>

#include "collectors/files/format.h"
#include "collectors/files/overlap.h"
#include "common/csv.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/site.h"

enum { ROWS_BETWEEN_REPORTS = 4096, ITEMS_IN_A_NOTE = 6 };

/* Our own comes first, whatever its rows look like; other CSV last, as traces have commas too. */
static const FileFormat *const formats[] = {
    &own_csv_format, &sysstat_json_format, &fio_format,   &prometheus_format,
    &sadf_format,    &iostat_format,       &trace_format, &csv_format};

void source_note(Source *source, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *note = format_text_list(format, arguments);
    va_end(arguments);
    harvest_note(source->harvest, source->label, note);
}

void source_note_list(Source *source, const char *format, const Sentences *items, bool quoted)
{
    AUTO_FREE char *list =
        text_list((const char *const *)items->items, items->count, ITEMS_IN_A_NOTE, quoted);
    if (items->count)
        source_note(source, format, list);
}

void source_note_cut(Source *source)
{
    source_note(source, "left out the last line, %zu, which is cut short", source->text->line);
}

bool source_began(Source *source, const char *lack, const char *advice, Time *time, Error *error)
{
    if (source->options->began)
        return stamp_parse(&source->stamps, source->options->began, NO_TIME, time, error) ||
               error_at(error, "--began");
    error_set(error, ERROR_BAD_INPUT, "%s", lack);
    return hint(error, "%s", advice);
}

bool source_has_one_name(const Source *source)
{
    return source->options->name && !strchr(source->options->name, '*');
}

static bool is_chosen(const Sentences *patterns, const char *name, const char *with_host)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (!fnmatch(patterns->items[i], name, 0) || !fnmatch(patterns->items[i], with_host, 0))
            return true;
    return !patterns->count;
}

static bool name_subject(Source *source, Subject *subject, Error *error)
{
    const char *given = subject->is_component ? NULL : source->options->name;
    const char *star = given ? strchr(given, '*') : NULL;
    AUTO_FREE char *name =
        star ? format_text("%.*s%s%s", (int)(star - given), given, subject->name, star + 1)
             : copy_text(given ? given : subject->name);
    if (given && !star && source->renamed) {
        error_set(error, ERROR_BAD_INPUT, "--name is one name, and the file has \"%s\" and \"%s\"",
                  source->subjects[source->renamed - 1].name, subject->name);
        return hint(error, "choose one with --keep, or keep them apart, as with --name 'web1-*'");
    }
    source->renamed = given && !star ? source->subject_count : source->renamed;
    if (!name_check(name, error) || (subject->host && !name_check(source->key.data, error)))
        return false;
    subject->id =
        harvest_name_on_host(source->harvest, given && !star ? NULL : subject->host, name);
    return true;
}

static Subject *find_subject(Source *source, const char *host, const char *name, bool is_component,
                             Error *error)
{
    const char *key = name;
    if (host || is_component) {
        source->key.length = 0;
        buffer_add(&source->key, host ? host : "\n");
        buffer_add(&source->key, ":");
        buffer_add(&source->key, name);
        key = source->key.data;
    }
    NameId place = names_add(&source->keys, key);
    if (place < source->subject_count)
        return &source->subjects[place];
    PUSH(source->subjects, source->subject_count,
         (Subject){copy_text(host), copy_text(name), NO_NAME, is_component, NO_TIME, 0, 0});
    Subject *subject = &source->subjects[place];
    return !is_chosen(&source->options->keep, name, key) || name_subject(source, subject, error)
               ? subject
               : NULL;
}

Subject *source_subject(Source *source, const char *host, const char *name, Error *error)
{
    if (!name)
        name = source_has_one_name(source) ? source->options->name : source->stem;
    if (name)
        return find_subject(source, host && *host ? host : NULL, name, false, error);
    error_set(error, ERROR_BAD_INPUT, "there is no \"workload\" column");
    error_set_hint(error, "add one; or give --column workload=HEADING, or --name NAME");
    return NULL;
}

Subject *source_component(Source *source, const char *name, Error *error)
{
    return find_subject(source, NULL, name, true, error);
}

static double known_sum(double a, double b)
{
    return known_or(a, 0) + known_or(b, 0);
}

bool source_add(Source *source, Subject *subject, Row *row, Error *error)
{
    Sample *sample = &row->sample;
    subject->last = sample->time;
    if (++source->row_count % ROWS_BETWEEN_REPORTS == 0 &&
        !progress_step(source->options->progress, "reading samples", textstream_share(source->text),
                       error))
        return false;
    if (subject->id == NO_NAME)
        return true;
    row_complete(row);
    sample->subject = subject->id;
    sample->is_component = subject->is_component;
    if (source->kind >= NAMES_DEVICES)
        sample->pool = subject->id;
    double bytes = known_or(row->bytes_per_second, known_sum(sample->read_bytes_per_second,
                                                             sample->write_bytes_per_second));
    subject->requests += known_or(sample->iops, known_sum(sample->read_iops, sample->write_iops));
    subject->bytes += bytes;
    source->has_bytes |= bytes > 0;
    source->has_rates |=
        !isnan(sample->iops) || !isnan(sample->read_iops) || !isnan(sample->write_iops);
    return spool_put(source->harvest->spool, row, source->harvest->file_count, error);
}

/* As in /proc/diskstats, and a cgroup's io.stat and blkio files. */
static bool has_kernel_counters(const char *head)
{
    static const char *const shapes[] = {"[0-9]*:[0-9]* Read [0-9]*", "[0-9]*:[0-9]* rbytes=*",
                                         "[0-9]* [0-9]* [a-z]* [0-9]* [0-9]* [0-9]* [0-9]* [0-9]*"};
    AUTO_FREE char *line = format_text("%.*s", (int)strcspn(head, "\n"), head);
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        if (!fnmatch(shapes[i], text_trim(line), 0))
            return true;
    return false;
}

static bool explain_unknown(const Source *source, const char *head, Error *error)
{
    const char *first = head + strspn(head, " \t\n"), *what = "this is in no format that is known";
    const char *advice = "give CSV with a header such as \"time,workload,iops,latency_ms\", or "
                         "the output of \"iostat -x -t 60\"; docs/import.md lists the rest";
    if (!*first) {
        what = "the file is empty";
    } else if (site_recognises(head)) {
        what = "this is a site, not samples";
        advice = "a site goes to \"headroom model --site SITE\", \"headroom plan SITE\" or "
                 "\"headroom apply SITE\"";
    } else if (has_kernel_counters(head)) {
        what = "this is one reading of the kernel's counters, and rates need readings over time";
        advice = "record them with \"iostat -x -t 60\", or with headroom-agent";
    } else if (*first == '{' || *first == '[') {
        what = "this JSON is not from iostat, sadf, fio or a Prometheus range query";
    } else if (strstr(head, " CPU)")) {
        what = "this is sysstat's text, and it has no report of iostat's on devices";
        advice = "run \"iostat -x -t 60\"; or for sar's records, \"sadf -d -- -d -p\"";
    }
    error_set(error, ERROR_BAD_INPUT, "%s:1: %s", source->label, what);
    return hint(error, "%s", advice);
}

static bool read_any_format(Source *source, Error *error)
{
    while (strlen(source->text->at) < CSV_HEAD_BYTES && textstream_more(source->text))
        continue;
    AUTO_FREE char *head = format_text("%.*s", CSV_HEAD_BYTES, source->text->at);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->recognises(source, head))
            return formats[i]->read(source, error);
    if (!site_recognises(head) && timeless_csv_format.recognises(source, head))
        return timeless_csv_format.read(source, error);
    return explain_unknown(source, head, error);
}

static char *stem_of(const char *path)
{
    static const char *const endings[] = {".gz",  ".csv",  ".tsv", ".txt",
                                          ".log", ".json", ".spc", ".trace"};
    char *stem = copy_text(path_name(path));
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char *dot = strrchr(stem, '.');
        if (dot && dot > stem && !strcasecmp(dot, endings[i]))
            *dot = '\0';
    }
    return stem;
}

static void source_free(Source *source)
{
    for (size_t i = 0; i < source->subject_count; i++) {
        free(source->subjects[i].host);
        free(source->subjects[i].name);
    }
    free(source->subjects);
    free(source->stem);
    names_free(&source->keys);
    buffer_free(&source->key);
}

bool source_read(Harvest *harvest, TextStream *text, bool has_file_name, Error *error)
{
    has_file_name &= !text_starts_with(text->label, "/dev/");
    AUTO(source_free)
    Source source = {.text = text,
                     .label = text->label,
                     .stem = has_file_name ? stem_of(text->label) : NULL,
                     .options = &harvest->options,
                     .harvest = harvest,
                     .stamps = stamp_reader(text, &harvest->options)};
    harvest->file_count++;
    bool read = read_any_format(&source, error);
    if (!textstream_check(text, error) || !read)
        return false;
    if (!source.row_count) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: there are no samples in the file", text->label);
        return hint(error, "CSV needs rows under its header; and iostat needs two reports or more, "
                           "since its first covers the time since boot");
    }
    if (source.stamps.saw_zoneless && !harvest->options.local_time)
        source_note(&source, "took times with no zone as UTC; --timezone says otherwise");
    harvest->has_rates |= source.has_rates;
    if (source.has_bytes && source.kind != NAMES_OWN && !harvest->bytes_only)
        harvest->bytes_only = text->label;
    return overlap_withdraw(&source, error);
}
