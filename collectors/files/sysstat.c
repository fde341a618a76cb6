#include "collectors/files/sysstat.h"

#include <math.h>

#include "common/numbers.h"
#include "common/units.h"

enum { SECTOR_BYTES = 512 };
#define LARGEST_FIGURE 1e11 /* more is a counter that was reset */

const SysstatColumn sysstat_columns[] = {
    {"tps", FIGURE_IOPS, 1},
    {"r/s", FIGURE_READ_IOPS, 1},
    {"w/s", FIGURE_WRITE_IOPS, 1},
    {"rsec/s", FIGURE_READ_BYTES, SECTOR_BYTES},
    {"wsec/s", FIGURE_WRITE_BYTES, SECTOR_BYTES},
    {"sec/s", FIGURE_BYTES, SECTOR_BYTES},
    {"rd_sec/s", FIGURE_READ_BYTES, SECTOR_BYTES},
    {"wr_sec/s", FIGURE_WRITE_BYTES, SECTOR_BYTES},
    {"rd_sec", FIGURE_READ_BYTES, SECTOR_BYTES},
    {"wr_sec", FIGURE_WRITE_BYTES, SECTOR_BYTES},
    {"Blk_read/s", FIGURE_READ_BYTES, SECTOR_BYTES},
    {"Blk_wrtn/s", FIGURE_WRITE_BYTES, SECTOR_BYTES},
    {"rkB/s", FIGURE_READ_BYTES, KIB},
    {"wkB/s", FIGURE_WRITE_BYTES, KIB},
    {"kB/s", FIGURE_BYTES, KIB},
    {"rkB", FIGURE_READ_BYTES, KIB},
    {"wkB", FIGURE_WRITE_BYTES, KIB},
    {"kB_read/s", FIGURE_READ_BYTES, KIB},
    {"kB_wrtn/s", FIGURE_WRITE_BYTES, KIB},
    {"rMB/s", FIGURE_READ_BYTES, MIB},
    {"wMB/s", FIGURE_WRITE_BYTES, MIB},
    {"MB/s", FIGURE_BYTES, MIB},
    {"MB_read/s", FIGURE_READ_BYTES, MIB},
    {"MB_wrtn/s", FIGURE_WRITE_BYTES, MIB},
    {"await", FIGURE_LATENCY, 1},
    {"r_await", FIGURE_READ_LATENCY, 1},
    {"w_await", FIGURE_WRITE_LATENCY, 1},
    {"avgqu-sz", FIGURE_CONCURRENCY, 1},
    {"aqu-sz", FIGURE_CONCURRENCY, 1},
    {0},
};

const SysstatColumn *sysstat_column(const char *heading)
{
    for (const SysstatColumn *column = sysstat_columns; column->heading; column++)
        if (strcasecmp(heading, column->heading) == 0)
            return column;
    return NULL;
}

void sysstat_put(Row *row, const SysstatColumn *column, double number)
{
    if (number >= 0 && number <= LARGEST_FIGURE)
        *row_figure(row, column->figure) = sample_tidy(number * column->factor);
}

bool sysstat_read(Row *row, const SysstatColumn *column, char *text, Error *error)
{
    static const char suffixes[] = "BkMGTP";
    char *comma = strchr(text, ','), *last = text + strlen(text) - (*text != '\0');
    const char *suffix = *last && column->factor > 1 ? strchr(suffixes, *last) : NULL;
    double number, scale = suffix ? pow(KIB, (double)(suffix - suffixes)) / column->factor : 1;
    if (!strcasecmp(text + (*text == '-'), "nan") || !strcasecmp(text, "inf"))
        return true;
    if (comma)
        *comma = '.';
    if (suffix)
        *last = '\0';
    if (!number_parse(text, &number) || number < 0)
        return bad_input(error, "%s \"%s\" is not a number of 0 or more", column->heading, text);
    sysstat_put(row, column, number * scale);
    return true;
}

bool sysstat_add(Source *source, Subject *device, Row *row, Error *error)
{
    Sample *sample = &row->sample;
    /* With no requests sysstat prints a wait of 0, which is no measurement. */
    if (!(known_or(sample->iops, sample->read_iops + sample->write_iops) > 0))
        sample->latency_ms = NAN;
    source->kind = NAMES_DEVICES;
    return source_add(source, device, row, error);
}

bool reports_advance(Reports *reports, Time time, const char *text, Error *error)
{
    if (time < reports->end) {
        error_set(error, ERROR_BAD_INPUT, "time goes back, to \"%s\"", text);
        return hint(error, "if the clocks changed, name the host's zone with --timezone");
    }
    /* A report that is there twice covers the same interval twice. */
    if (time > reports->end)
        *reports = (Reports){reports->end, time};
    return true;
}

bool reports_advance_blind(Source *source, Reports *reports, Error *error)
{
    static const char advice[] =
        "say when iostat began and what its interval was, as with --began 2026-01-05T22:00 "
        "--interval 5s; or run it with -t, as in \"iostat -x -t 60\"";
    Time interval = source->options->interval;
    if (!interval) {
        error_set(error, ERROR_BAD_INPUT, "the report has no timestamp");
        return hint(error, "%s", advice);
    }
    if (reports->end == NO_TIME)
        return source_began(source, "the report has no timestamp", advice, &reports->end, error);
    *reports = (Reports){reports->end, reports->end + interval};
    return stamp_check(&source->stamps, (double)reports->start, error);
}

void reports_note(Source *source, const char *format_name)
{
    source_note(source,
                "read as %s, and left out its first report, which covers the time since boot",
                format_name);
}

bool sadf_conclude(Source *source, const char *format_name, bool has_devices, bool has_others,
                   Error *error)
{
    source_note(source, "read as %s%s", format_name,
                has_others ? ", and left out all but its figures of block devices" : "");
    if (has_devices)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: it has no figures of block devices", source->label);
    return hint(error, "ask for them, as in \"sadf -d -- -d -p\" or \"iostat -x -t 60\"");
}
