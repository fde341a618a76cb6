#include "cli/sample_files.h"

#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "cli/client.h"
#include "cli/site_history.h"
#include "collectors/files/import.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/sample_csv.h"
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

static bool read_options(const Arguments *arguments, ImportOptions *options, Error *error)
{
    const char *order = argument(arguments, "date-order"), *zone = argument(arguments, "timezone");
    options->date_order = text_equal(order, "dmy")   ? DATES_DAY_FIRST
                          : text_equal(order, "mdy") ? DATES_MONTH_FIRST
                                                     : DATES_UNSTATED;
    if (order && options->date_order == DATES_UNSTATED)
        return bad_input(error, "--date-order is dmy or mdy, not \"%s\"", order);
    options->local_time = zone != NULL;
    return !zone || zone_use(zone, error) || error_at(error, "--timezone");
}

static bool assign_pool(const char *rule, SampleSet *samples, Error *error)
{
    const char *equals = strchr(rule, '=');
    if (!equals || !equals[1]) {
        error_set(error, ERROR_BAD_INPUT, "--pool \"%s\" is not NAME=PATTERN", rule);
        return hint(error, "write it like --pool 'array1=sd[b-e]'");
    }
    AUTO_FREE char *name = format_text("%.*s", (int)(equals - rule), rule);
    if (!name_check(name, error))
        return error_at(error, "--pool");
    NameId pool = names_add(&samples->names, name);
    size_t matches = 0;
    for (Sample *sample = samples->items; sample < samples->items + samples->count; sample++) {
        if (sample->is_component || fnmatch(equals + 1, samples->names.text[sample->subject], 0))
            continue;
        sample->pool = pool;
        matches++;
    }
    if (matches)
        return true;
    error_set(error, ERROR_BAD_INPUT, "--pool: no workload matches \"%s\"", equals + 1);
    return hint(error, "\"headroom import FILE --dry-run\" lists the workloads");
}

static bool load(const Arguments *arguments, const char *const *paths, size_t count, Time as_of,
                 SampleSet *samples, Error *error)
{
    AUTO(sentences_free) Sentences notes = {0};
    ImportOptions options = {.notes = &notes, .progress = &terminal_progress, .as_of = as_of};
    if (!read_options(arguments, &options, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!import_file(paths[i], &options, samples, error))
            return false;
    for (size_t i = 0; i < arguments->option_count; i++)
        if (text_equal(arguments->options[i].name, "pool") &&
            !assign_pool(arguments->options[i].value, samples, error))
            return false;
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stderr, "note: ", notes.items[i]);
    return true;
}

bool sample_files_load(const Arguments *arguments, Time as_of, SampleSet *samples, Error *error)
{
    return load(arguments, arguments->operands, arguments->operand_count, as_of, samples, error);
}

static bool load_history(const Arguments *arguments, const Site *site, const char *site_path,
                         Time as_of, SampleSet *samples, Error *error)
{
    AUTO(history_arguments_free) HistoryArguments history = {0};
    if (!history_arguments(arguments, site, site_path, &history, error))
        return false;
    if (!history.paths.count || sample_files_load(&history.arguments, as_of, samples, error))
        return true;
    if (!error->hint[0])
        error_set_hint(error, "it is the \"history\" of %s, and is found from there", site_path);
    return false;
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

json_t *samples_as_json_text(const SampleSet *samples)
{
    AUTO(buffer_free) Buffer csv = {0};
    sample_csv_write(samples, &csv);
    return json_stringn(csv.data, csv.length);
}

json_t *samples_upload(const Arguments *arguments, const SampleSet *samples, Error *error)
{
    AUTO(buffer_free) Buffer csv = {0};
    sample_csv_write(samples, &csv);
    progress_announce("storing samples");
    return client_send_text(arguments, "POST", "samples", &csv, error);
}

void upload_print(const json_t *reply)
{
    double read = json_get_figure(reply, "samples"), stored = json_get_figure(reply, "stored");
    size_t workloads = json_get_count(reply, "workloads");
    printf("Imported %s sample%s of %zu workload%s, %s to %s", number_phrase(read).text,
           plural((size_t)read), workloads, plural(workloads),
           date_phrase(json_get_time(reply, "first")).text,
           date_phrase(json_get_time(reply, "last")).text);
    if (stored < read)
        printf("; %s there already",
               stored > 0 ? phrase("%s were", number_phrase(read - stored).text).text : "all were");
    puts(".");
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(reply, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "Note: ", notes.items[i]);
}
