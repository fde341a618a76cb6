#include "collectors/files/import.h"

#include <fnmatch.h>
#include <math.h>

#include "collectors/files/csv_layout.h"
#include "common/memory.h"
#include "common/units.h"

/* The last samples of a series show how long its last one lasts. */
enum { RECENT = 16 };

/* What only shows once all the rows are in order. */
typedef struct {
    Import *import;
    Sample recent[2 * RECENT];
    size_t recent_count;
    size_t half_rates, half_sizes, unsplit;
} Survey;

static void end_series(Survey *survey)
{
    SampleSet last = {.items = survey->recent, .count = survey->recent_count};
    survey->import->end = time_max(survey->import->end, samples_end(&last));
    survey->recent_count = 0;
}

static void survey_row(Survey *survey, const Row *row)
{
    const Sample *sample = &row->sample;
    if (sample->subject != survey->recent[0].subject ||
        sample->is_component != survey->recent[0].is_component)
        end_series(survey);
    if (survey->recent_count == COUNT_OF(survey->recent)) {
        for (size_t i = 0; i < RECENT; i++)
            survey->recent[i].time = survey->recent[RECENT + i].time;
        survey->recent_count = RECENT;
    }
    Sample *recent = &survey->recent[survey->recent_count++];
    recent->time = sample->time;
    recent->subject = sample->subject;
    recent->is_component = sample->is_component;
    survey->import->count++;
    survey->import->harvest->facts[sample->subject].is_sampled |= !sample->is_component;
    sample_columns_include(&survey->import->columns, sample);
    survey->half_rates +=
        isnan(sample->iops) && !isnan(sample->read_iops) != !isnan(sample->write_iops);
    survey->half_sizes +=
        !isnan(sample->read_bytes_per_second) != !isnan(sample->write_bytes_per_second);
    survey->unsplit += row->bytes_per_second > 0 && isnan(sample->read_bytes_per_second);
}

static void note_count(Harvest *harvest, const char *label, size_t count, const char *format)
{
    AUTO_FREE char *note = format_text(format, number_phrase((double)count).text, plural(count));
    if (count)
        harvest_note(harvest, label, note);
}

#define REPEATS "%s sample%s repeated an earlier name and time; the later figures stand"

/* `label` is NULL if there are several files. */
static bool survey_rows(Import *import, const char *label, Error *error)
{
    Harvest *harvest = import->harvest;
    Survey survey = {.import = import};
    if (!spool_rewind(harvest->spool, error))
        return false;
    for (Row row; harvest_next(harvest, &row, error);)
        survey_row(&survey, &row);
    end_series(&survey);
    note_count(harvest, label, harvest->repeats, REPEATS);
    /* Unknown is not zero, so reads with no writes add up to nothing. */
    note_count(harvest, label, survey.half_rates,
               "the rate is unknown in %s row%s with only one of read_iops and write_iops; give "
               "both, or say that there are none, as with --column read_iops=0");
    note_count(harvest, label, survey.half_sizes,
               "the request size is unknown in %s row%s with only one of read_bytes_per_second and "
               "write_bytes_per_second; give both, or say that there are none, as with --column "
               "read_bytes_per_second=0");
    note_count(harvest, label, survey.unsplit,
               "left out the bytes a second of %s sample%s, which tell no reads from writes");
    if (harvest->hosts_clash)
        harvest_note(harvest, NULL, "two hosts have a name in common, so each name has its host's");
    return error->kind == ERROR_NONE;
}

static bool assign_pool(Import *import, const char *rule, Error *error)
{
    const char *equals = strchr(rule, '=');
    if (!equals || !equals[1]) {
        error_set(error, ERROR_BAD_INPUT, "--pool \"%s\" is not NAME=PATTERN", rule);
        return hint(error, "write it like --pool 'array1=sd[b-e]'");
    }
    AUTO_FREE char *name = format_text("%.*s", (int)(equals - rule), rule);
    if (!name_check(name, error))
        return error_at(error, "--pool");
    NameId pool = names_add(&import->names, name);
    bool matches = false;
    for (NameId id = 0; id < import->harvest->fact_count; id++) {
        NameFacts *facts = &import->harvest->facts[id];
        if (facts->is_sampled && !fnmatch(equals + 1, import->names.text[id], 0))
            facts->pool = pool, matches = true;
    }
    import->columns.pool = true;
    if (matches)
        return true;
    error_set(error, ERROR_BAD_INPUT, "--pool: no workload matches \"%s\"", equals + 1);
    return hint(error, "\"headroom import FILE --dry-run\" lists the workloads");
}

static bool check_whole(const Import *import, Error *error)
{
    const Harvest *harvest = import->harvest;
    for (const ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count;
         rule++) {
        if (rule->is_used)
            continue;
        error_set(error, ERROR_BAD_INPUT, "--column %s: no file has the column \"%s\"",
                  rule->target, rule->source);
        return hint(error, "give its heading as the file has it, or its place, like #3");
    }
    if (harvest->bytes_only && !harvest->has_rates && !(harvest->options.request_bytes > 0)) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: it has bytes a second, and no requests a second",
                  harvest->bytes_only);
        return hint(error, "say how large a request usually is, as with --request-size 16KiB");
    }
    if (import->count)
        return true;
    error_set(error, ERROR_BAD_INPUT, "no workload matches --keep");
    return hint(error, "without it, \"headroom import FILE --dry-run\" lists the workloads");
}

static bool finish(Import *import, const char *label, Error *error)
{
    const ImportOptions *options = &import->harvest->options;
    harvest_final_names(import->harvest, &import->names);
    if (!survey_rows(import, label, error) || !check_whole(import, error))
        return false;
    for (size_t i = 0; i < options->pools.count; i++)
        if (!assign_pool(import, options->pools.items[i], error))
            return false;
    harvest_give_notes(import->harvest);
    return true;
}

bool import_open(Import *import, const char *const *paths, size_t count,
                 const ImportOptions *options, Error *error)
{
    *import = (Import){.end = NO_TIME, .harvest = harvest_new(options)};
    if (!rules_check(import->harvest, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        AUTO(textstream_close) TextStream text = {0};
        if (!textstream_open(&text, paths[i], true, error) ||
            !source_read(import->harvest, &text, !text_equal(paths[i], "-"), error))
            return false;
    }
    return finish(import, count == 1 ? paths[0] : NULL, error);
}

void import_close(Import *import)
{
    harvest_free(TAKE(import->harvest));
    names_free(&import->names);
}

bool import_each(Import *import, SampleVisitor *visit, void *context, Error *error)
{
    if (!spool_rewind(import->harvest->spool, error))
        return false;
    for (Row row; harvest_next(import->harvest, &row, error);) {
        row.sample.time += import->shift;
        if (!visit(context, &row.sample, error))
            return false;
    }
    return error->kind == ERROR_NONE;
}

typedef struct {
    const Names *names;
    SampleSet *samples;
} Collector;

static bool collect(void *context, const Sample *sample, Error *error)
{
    (void)error;
    const Collector *collector = context;
    Names *names = &collector->samples->names;
    Sample copy = *sample;
    copy.subject = names_add(names, collector->names->text[sample->subject]);
    if (copy.pool != NO_NAME)
        copy.pool = names_add(names, collector->names->text[sample->pool]);
    samples_add(collector->samples, &copy);
    return true;
}

static bool add_to_set(Import *import, SampleSet *samples, Error *error)
{
    if (!import_each(import, collect, &(Collector){&import->names, samples}, error))
        return false;
    size_t merged = samples_sort(samples);
    if (merged)
        sentences_add(import->harvest->options.notes, REPEATS, number_phrase((double)merged).text,
                      plural(merged));
    return true;
}

bool import_files(const char *const *paths, size_t count, const ImportOptions *options,
                  SampleSet *samples, Error *error)
{
    AUTO(import_close) Import import = {0};
    return import_open(&import, paths, count, options, error) &&
           add_to_set(&import, samples, error);
}

bool import_file(const char *path, const ImportOptions *options, SampleSet *samples, Error *error)
{
    return import_files(&path, 1, options, samples, error);
}

bool import_text(const char *text, const char *label, const ImportOptions *options,
                 SampleSet *samples, Error *error)
{
    ImportOptions in_memory = *options;
    in_memory.run_bytes = SIZE_MAX;
    AUTO(import_close) Import import = {.end = NO_TIME, .harvest = harvest_new(&in_memory)};
    AUTO(textstream_close) TextStream stream = textstream_of(text, strlen(text), label);
    return source_read(import.harvest, &stream, false, error) && finish(&import, label, error) &&
           add_to_set(&import, samples, error);
}
