#include "cli/sample_files.h"

#include <math.h>
#include <sys/stat.h>
#include <time.h>

#include "cli/site_history.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

bool zone_use(const char *zone, Error *error)
{
    /* libc takes an unknown zone for UTC, and says nothing. */
    AUTO_FREE char *path = format_text("/usr/share/zoneinfo/%s", zone);
    struct stat file;
    if (!text_equal(zone, "UTC") && (stat(path, &file) != 0 || !S_ISREG(file.st_mode))) {
        error_set(error, ERROR_BAD_INPUT, "there is no zone \"%s\"", zone);
        return hint(error, "name it as /usr/share/zoneinfo does, like Europe/Paris");
    }
    setenv("TZ", zone, 1);
    tzset();
    return true;
}

typedef struct {
    ImportOptions options;
    Sentences notes;
} Reading;

static void reading_free(Reading *reading)
{
    sentences_free(&reading->options.columns);
    sentences_free(&reading->options.keep);
    sentences_free(&reading->options.pools);
    sentences_free(&reading->notes);
}

static Sentences all_given(const Arguments *arguments, const char *name)
{
    Sentences values = {0};
    for (size_t i = 0; i < arguments->option_count; i++)
        if (text_equal(arguments->options[i].name, name))
            sentences_add(&values, "%s", arguments->options[i].value);
    return values;
}

static bool read_amounts(const Arguments *arguments, ImportOptions *options, Error *error)
{
    const char *interval = argument(arguments, "interval");
    const char *size = argument(arguments, "request-size");
    double seconds = 0;
    if (interval && !duration_parse(interval, &seconds, error))
        return error_at(error, "--interval");
    if (interval && (seconds < 1 || seconds > 366 * DAY || seconds != round(seconds)))
        return bad_input(error, "--interval \"%s\" is not whole seconds, up to a year", interval);
    options->interval = (Time)seconds;
    if (size && !size_parse(size, &options->request_bytes, error))
        return error_at(error, "--request-size");
    return !size || options->request_bytes >= 512 ||
           bad_input(error, "--request-size \"%s\" is less than a sector", size);
}

static bool reading_begin(Reading *reading, const Arguments *arguments, const Site *site,
                          Time as_of, Error *error)
{
    const char *order = argument(arguments, "date-order"), *zone = argument(arguments, "timezone");
    const char *mark = argument(arguments, "decimal");
    ImportOptions *options = &reading->options;
    *options = (ImportOptions){.date_order = text_equal(order, "dmy")   ? DATES_DAY_FIRST
                                             : text_equal(order, "mdy") ? DATES_MONTH_FIRST
                                                                        : DATES_UNSTATED,
                               .local_time = zone != NULL,
                               .notes = &reading->notes,
                               .progress = &terminal_progress,
                               .as_of = as_of,
                               .workloads = site ? &site->workload_names : NULL,
                               .columns = all_given(arguments, "column"),
                               .keep = all_given(arguments, "keep"),
                               .pools = all_given(arguments, "pool"),
                               .name = argument(arguments, "name"),
                               .began = argument(arguments, "began")};
    if (order && options->date_order == DATES_UNSTATED)
        return bad_input(error, "--date-order is dmy or mdy, not \"%s\"", order);
    if (mark && !text_equal(mark, "point") && !text_equal(mark, "comma"))
        return bad_input(error, "--decimal is point or comma, not \"%s\"", mark);
    if (mark)
        options->decimal_mark = text_equal(mark, "point") ? '.' : ',';
    if (options->name && !name_check(options->name, error))
        return error_at(error, "--name");
    return read_amounts(arguments, options, error) &&
           (!zone || zone_use(zone, error) || error_at(error, "--timezone"));
}

static bool print_notes(const Reading *reading)
{
    for (size_t i = 0; i < reading->notes.count; i++)
        paragraph_print(stderr, "note: ", reading->notes.items[i]);
    return true;
}

/* `site` may be NULL. */
static bool load(const Arguments *arguments, const Site *site, Time as_of, SampleSet *samples,
                 Error *error)
{
    AUTO(reading_free) Reading reading = {0};
    return reading_begin(&reading, arguments, site, as_of, error) &&
           (!arguments->operand_count || import_files(arguments->operands, arguments->operand_count,
                                                      &reading.options, samples, error)) &&
           print_notes(&reading);
}

static bool open_files(const Arguments *arguments, const Site *site, Import *import, Error *error)
{
    AUTO(reading_free) Reading reading = {0};
    return reading_begin(&reading, arguments, site, NO_TIME, error) &&
           import_open(import, arguments->operands, arguments->operand_count, &reading.options,
                       error) &&
           print_notes(&reading);
}

bool sample_files_load(const Arguments *arguments, Time as_of, SampleSet *samples, Error *error)
{
    return load(arguments, NULL, as_of, samples, error);
}

bool sample_files_open(const Arguments *arguments, Import *import, Error *error)
{
    return open_files(arguments, NULL, import, error);
}

static bool blame_history(const char *site_path, Error *error)
{
    if (!error->hint[0])
        error_set_hint(error, "it is the \"history\" of %s, and is found from there", site_path);
    return false;
}

static bool load_history(const Arguments *arguments, const Site *site, const char *site_path,
                         Time as_of, SampleSet *samples, Error *error)
{
    AUTO(history_arguments_free) HistoryArguments history = {0};
    return history_arguments(arguments, site, site_path, &history, error) &&
           (!history.paths.count || load(&history.arguments, site, as_of, samples, error) ||
            blame_history(site_path, error));
}

bool site_history_open(const Arguments *arguments, const Site *site, const char *site_path,
                       Import *import, Error *error)
{
    AUTO(history_arguments_free) HistoryArguments history = {0};
    return history_arguments(arguments, site, site_path, &history, error) &&
           (!history.paths.count || open_files(&history.arguments, site, import, error) ||
            blame_history(site_path, error));
}

bool site_history_load(const Arguments *arguments, const Site *site, const char *site_path,
                       SampleSet *samples, Error *error)
{
    return load_history(arguments, site, site_path, NO_TIME, samples, error);
}

bool site_history_load_to_start(const Arguments *arguments, const Site *site, const char *site_path,
                                SampleSet *samples, Error *error)
{
    return load_history(arguments, site, site_path, site->start, samples, error);
}
