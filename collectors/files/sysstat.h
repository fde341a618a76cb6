/* What iostat and sadf have in common, in text and in JSON, across sysstat's versions. */
#pragma once

#include "collectors/files/format.h"

typedef struct {
    const char *heading;
    Figure figure;
    double factor;
} SysstatColumn;

/* It ends with {0}. Of two that give one figure, the later is the finer. */
extern const SysstatColumn sysstat_columns[];

const SysstatColumn *sysstat_column(const char *heading); /* NULL if it is of no use */
void sysstat_put(Row *row, const SysstatColumn *column, double number);
/* The same from text, with a decimal point or comma, and perhaps the k or M of --human. */
bool sysstat_read(Row *row, const SysstatColumn *column, char *text, Error *error);
bool sysstat_add(Source *source, Subject *device, Row *row, Error *error);

/*
 * The times of iostat's reports. A report's time is the end of its interval, so a sample starts at
 * the report before. The first of a run covers the time since boot, and has no start.
 */
typedef struct {
    Time start, end; /* NO_TIME if not known */
} Reports;

#define NO_REPORTS ((Reports){NO_TIME, NO_TIME})

bool reports_advance(Reports *reports, Time time, const char *text, Error *error);
/* For a report with no timestamp, by --began and --interval. */
bool reports_advance_blind(Source *source, Reports *reports, Error *error);
void reports_note(Source *source, const char *format_name);

/* Says what was read of sar's activities, or fails if that on devices was not among them. */
bool sadf_conclude(Source *source, const char *format_name, bool has_devices, bool has_others,
                   Error *error);
