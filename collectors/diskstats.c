#include "collectors/diskstats.h"

#include <string.h>
#include <sys/sysmacros.h>

#include "collectors/probe.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/threads.h"

enum { SECTOR_BYTES = 512 }; /* whatever the device's own sectors are */
enum { READS, READ_SECTORS = 2, READ_MS, WRITES, WRITE_SECTORS = 6, WRITE_MS, FIGURES };

static bool take_figures(const char **at, double *figures, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *end;
        *at += strspn(*at, " ");
        if (**at < '0' || **at > '9')
            return false;
        figures[i] = (double)strtoull(*at, &end, 10);
        *at = end;
    }
    return true;
}

static bool parse_line(const char *at, double at_s, DiskRow *row)
{
    double number[2], figures[FIGURES];
    if (!take_figures(&at, number, 2) || number[0] > UINT32_MAX || number[1] > UINT32_MAX)
        return false;
    at += strspn(at, " ");
    size_t length = strcspn(at, " \n");
    row->device = (Device){makedev((unsigned)number[0], (unsigned)number[1]),
                           phrase("%.*s", (int)length, at)};
    at += length;
    if (!take_figures(&at, figures, FIGURES))
        return false;
    row->counters = (Counters){.at_s = at_s,
                               .reads = figures[READS],
                               .writes = figures[WRITES],
                               .read_bytes = figures[READ_SECTORS] * SECTOR_BYTES,
                               .write_bytes = figures[WRITE_SECTORS] * SECTOR_BYTES,
                               .timed = figures[READS] + figures[WRITES],
                               .read_wait_ms = figures[READ_MS],
                               .write_wait_ms = figures[WRITE_MS],
                               .waits_wrap = true};
    return true;
}

DiskTable diskstats_parse(const char *text, double at_s)
{
    DiskTable table = {0};
    for (const char *line = text; *line; line = text_next_line(line)) {
        DiskRow row;
        if (parse_line(line, at_s, &row))
            PUSH(table.rows, table.count, row);
    }
    return table;
}

DiskTable diskstats_read(void)
{
    AUTO(buffer_free) Buffer text = {0};
    return diskstats_parse(file_read("/proc/diskstats", &text, &(Error){0}) ? text.data : "",
                           monotonic_seconds());
}

const DiskRow *diskstats_find(const DiskTable *table, dev_t number)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->rows[i].device.number == number)
            return &table->rows[i];
    return NULL;
}

void diskstats_free(DiskTable *table)
{
    free(table->rows);
    *table = (DiskTable){0};
}

bool device_probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    /* A name such as /dev/mapper/data can come to mean another device, so it is looked up anew. */
    Device device;
    if (!device_resolve(probe->address->device, false, &device, error))
        return false;
    probe->epoch += device.number != probe->device.number;
    probe->device = device;
    const DiskRow *row = diskstats_find(disks, device.number);
    if (row)
        *counters = row->counters;
    return row || absent(error, "/proc/diskstats has no %s", device.name.text);
}
