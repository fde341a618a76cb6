/* `iostat -o JSON` and `sadf -j`, which wrap their reports alike. */
#include <math.h>

#include "collectors/files/json_stream.h"
#include "collectors/files/sysstat.h"
#include "common/memory.h"

typedef struct {
    Source *source;
    Phrase host;
    Reports reports;
    bool is_sadf, has_devices, has_others;
} Reader;

static bool recognises(const Source *source, const char *head)
{
    (void)source;
    return json_stream_has_key(head, "sysstat");
}

static bool take_field(void *context, const char *key, const json_t *value, Error *error)
{
    (void)error;
    Reader *reader = context;
    if (text_equal(key, "nodename") && json_is_string(value)) {
        reader->host = phrase("%s", json_string_value(value));
        reader->reports = NO_REPORTS;
    }
    return true;
}

/* sadf gives each report's interval, and has none since boot. */
static bool read_sadf_time(Reader *reader, const json_t *stamp, Error *error)
{
    const char *date = json_get_text(stamp, "date"), *clock = json_get_text(stamp, "time");
    const char *zone = json_get_figure(stamp, "utc") == 1 ? "UTC" : json_get_text(stamp, "tz");
    double interval = json_get_figure(stamp, "interval");
    if (!date || !clock || !(interval >= 0 && interval < 366 * DAY))
        return bad_input(error, "the report's timestamp lacks its date, time or interval");
    Reports *reports = &reader->reports;
    StampReader *stamps = &reader->source->stamps;
    if (!stamp_parse(stamps,
                     phrase("%s %s%s%s", date, clock, zone ? " " : "", zone ? zone : "").text,
                     reports->end, &reports->end, error))
        return false;
    reports->start = interval >= 1 ? reports->end - (Time)interval : NO_TIME;
    return stamp_check(stamps, (double)reports->end - interval, error);
}

static bool read_time(Reader *reader, const json_t *stamp, Error *error)
{
    reader->is_sadf = json_is_object(stamp);
    if (reader->is_sadf)
        return read_sadf_time(reader, stamp, error);
    if (!stamp)
        return reports_advance_blind(reader->source, &reader->reports, error);
    Phrase text = json_is_string(stamp) ? phrase("%s", json_string_value(stamp))
                                        : phrase("%.0f", json_number_value(stamp));
    Time time;
    return stamp_parse(&reader->source->stamps, text.text, reader->reports.end, &time, error) &&
           reports_advance(&reader->reports, time, text.text, error);
}

static bool read_device(Reader *reader, const json_t *disk, Error *error)
{
    const char *name = json_get_text(disk, reader->is_sadf ? "disk-device" : "disk_device");
    if (!name)
        return bad_input(error, "a disk has no name");
    Subject *device = source_subject(reader->source, reader->host.text, name, error);
    Row row = row_unknown();
    for (const SysstatColumn *column = sysstat_columns; column->heading; column++) {
        const json_t *value = json_object_get(disk, column->heading);
        if (json_is_number(value))
            sysstat_put(&row, column, json_number_value(value));
        else if (json_is_string(value) &&
                 !sysstat_read(&row, column, phrase("%s", json_string_value(value)).text, error))
            return false;
    }
    row.sample.time = reader->reports.start;
    return device &&
           (row.sample.time == NO_TIME || sysstat_add(reader->source, device, &row, error));
}

static bool take_report(void *context, const json_t *report, Error *error)
{
    Reader *reader = context;
    const json_t *disks = json_object_get(report, "disk"), *disk;
    if (!disks)
        return true;
    reader->has_devices = true;
    reader->has_others |= json_object_size(report) > 2;
    if (!read_time(reader, json_object_get(report, "timestamp"), error))
        return false;
    size_t index;
    json_array_foreach (disks, index, disk)
        if (!read_device(reader, disk, error))
            return false;
    return true;
}

static bool read_sysstat(Source *source, Error *error)
{
    Reader reader = {.source = source, .reports = NO_REPORTS};
    JsonVisitor visitor = {(const char *const[]){"sysstat", "hosts", "statistics", NULL},
                           take_report, take_field, &reader};
    if (!json_stream_read(source, &visitor, error))
        return false;
    if (reader.is_sadf || !reader.has_devices)
        return sadf_conclude(source, "sadf's JSON", reader.has_devices, reader.has_others, error);
    reports_note(source, "iostat's JSON");
    return true;
}

const FileFormat sysstat_json_format = {recognises, read_sysstat};
