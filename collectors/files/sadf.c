/* `sadf -d`: a table for each of sar's activities, of which that of -d is the one on devices. */
#include <math.h>

#include "collectors/files/sysstat.h"
#include "common/csv.h"
#include "common/memory.h"
#include "common/units.h"

enum { HOST, INTERVAL, TIME, DEVICE, FIRST_FIGURE, MOST_CELLS = 32 };

typedef struct {
    Source *source;
    CsvReader csv;
    const SysstatColumn *columns[MOST_CELLS];
    size_t width; /* 0 outside a table of devices */
    bool has_devices, has_others;
} Reader;

static size_t is_header(const CsvReader *csv, const void *context)
{
    (void)context;
    return csv->cell_count > DEVICE && strcasestr(csv->cells[HOST], "hostname") &&
           !strcasecmp(csv->cells[INTERVAL], "interval") &&
           !strcasecmp(csv->cells[TIME], "timestamp");
}

static bool recognises(const Source *source, const char *head)
{
    return csv_find_row(head, is_header, source, &(char){0});
}

static void read_header(Reader *reader)
{
    const CsvReader *csv = &reader->csv;
    size_t width = csv_cells_in_use(csv);
    bool of_devices = !strcasecmp(csv->cells[DEVICE], "DEV") && width <= MOST_CELLS;
    reader->width = of_devices ? width : 0;
    reader->has_devices |= of_devices;
    reader->has_others |= !of_devices;
    for (size_t i = FIRST_FIGURE; i < reader->width; i++)
        reader->columns[i] = sysstat_column(csv->cells[i]);
}

/* A row's time is the end of its interval. */
static bool read_row(Reader *reader, Error *error)
{
    Source *source = reader->source;
    char **cells = reader->csv.cells;
    size_t count = csv_cells_in_use(&reader->csv);
    double interval = NAN;
    if (count > INTERVAL && number_parse(cells[INTERVAL], &interval) && interval <= 0)
        return true; /* a restart, or a comment */
    if (count != reader->width)
        return bad_input(error, "the row has %zu cell%s under %zu headings", count, plural(count),
                         reader->width);
    if (!(interval >= 1 && interval < 366 * DAY))
        return bad_input(error, "interval \"%s\" is not a number of seconds", cells[INTERVAL]);
    Row row = row_unknown();
    for (size_t i = FIRST_FIGURE; i < count; i++)
        if (reader->columns[i] && !sysstat_read(&row, reader->columns[i], cells[i], error))
            return false;
    Subject *device = source_subject(source, cells[HOST], cells[DEVICE], error);
    if (!device || !stamp_parse(&source->stamps, cells[TIME],
                                device->last == NO_TIME ? NO_TIME : device->last + (Time)interval,
                                &row.sample.time, error))
        return false;
    row.sample.time -= (Time)interval;
    return stamp_check(&source->stamps, (double)row.sample.time, error) &&
           sysstat_add(source, device, &row, error);
}

static void reader_free(Reader *reader)
{
    csv_close(&reader->csv);
}

static bool read_sadf(Source *source, Error *error)
{
    AUTO(reader_free) Reader reader = {.source = source};
    for (bool more = csv_begin(&reader.csv, source->text, is_header, NULL); more;
         more = csv_row(&reader.csv, error)) {
        if (is_header(&reader.csv, NULL)) {
            read_header(&reader);
        } else if (reader.width && !read_row(&reader, error)) {
            if (error->kind != ERROR_BAD_INPUT)
                return false;
            if (!error->hint[0])
                error_set_hint(error, "give sadf's output as it was written, and without -h");
            if (!source->text->is_cut)
                return source_blame(source, error);
            source_note_cut(source);
        }
    }
    return error->kind == ERROR_NONE &&
           sadf_conclude(source, "sadf's text", reader.has_devices, reader.has_others, error);
}

const FileFormat sadf_format = {recognises, read_sadf};
