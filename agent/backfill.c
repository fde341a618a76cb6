#include "agent/backfill.h"

#include <time.h>
#include <unistd.h>

#include "agent/survey.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/sample_csv.h"
#include "common/site.h"
#include "common/units.h"

/* The first piece is small, and shows how many series there are to size the others by. */
enum { FIRST_STEPS = 100, SAMPLES_AT_ONCE = 50000 };

typedef struct {
    const Link *link; /* NULL for a dry run */
    size_t count;
    Time first;
    Names subjects, notes;
} Filling;

static void filling_free(Filling *filling)
{
    names_free(&filling->subjects);
    names_free(&filling->notes);
}

static bool deliver(Filling *filling, const SampleSet *samples, Error *error)
{
    AUTO(buffer_free) Buffer csv = {0};
    if (filling->link || !filling->count)
        sample_csv_full_header(&csv);
    sample_csv_full_rows(samples, &csv);
    for (const Sample *sample = samples->items; sample < samples->items + samples->count;
         sample++) {
        names_add(&filling->subjects, samples->names.text[sample->subject]);
        filling->first = time_min(filling->first, sample->time);
    }
    filling->count += samples->count;
    return filling->link ? link_send_samples(filling->link, csv.data, error)
                         : fputs(csv.data, stdout) >= 0 || fail(error, "cannot write the samples");
}

/* Newest first: that is where the series are, and it is the part that matters if this is cut off.
 */
static bool fill_from(Filling *filling, const PrometheusSource *source, Time since, Error *error)
{
    Time first = time_ceil(since, source->step), steps = FIRST_STEPS;
    size_t most_series = 1;
    for (Time end = prometheus_settled(source), start; end > first; end = start) {
        AUTO(samples_free) SampleSet samples = {0};
        AUTO(sentences_free) Sentences notes = {0};
        start = time_max(first, end - steps * source->step);
        if (isatty(STDERR_FILENO))
            fprintf(stderr, "Fetching %s\033[K\r", date_phrase(start).text);
        if (!prometheus_fetch(source, start, end, NULL, &samples, &notes, error) ||
            (samples.count && !deliver(filling, &samples, error)))
            return hint(error, "what was sent stays; it is safe to run this again");
        for (size_t i = 0; i < notes.count; i++)
            names_add(&filling->notes, notes.items[i]);
        most_series = size_max(most_series, samples.names.count);
        steps = (Time)size_min(PROMETHEUS_MOST_STEPS, 1 + SAMPLES_AT_ONCE / most_series);
    }
    return true;
}

static bool parse_since(const char *text, Time *since, Error *error)
{
    double seconds;
    Time now = time(NULL);
    if (duration_parse(text, &seconds, error))
        *since = now - (Time)clamp(seconds, 0, LONGEST_WINDOW + 1);
    else if (!time_parse(text, since, error))
        *since = NO_TIME;
    if (*since < now && *since >= now - LONGEST_WINDOW)
        return true;
    error_set(error, ERROR_BAD_INPUT, "--since \"%s\" is not a time in the last ten years", text);
    return hint(error, "write it like 90d or 2026-01-05");
}

bool backfill(const Settings *settings, const char *since, bool dry_run, Error *error)
{
    AUTO(link_close) Link link = {0};
    AUTO(filling_free) Filling filling = {.link = dry_run ? NULL : &link, .first = END_OF_TIME};
    Time start;
    if (!settings->source_count)
        return bad_input(error, "the settings have no \"prometheus\" source to fill from");
    if (!parse_since(since, &start, error) ||
        (!dry_run && !link_open(&link, settings, NULL, error)))
        return false;
    for (size_t i = 0; i < settings->source_count; i++)
        if (!fill_from(&filling, &settings->sources[i], start, error))
            return false;
    for (size_t i = 0; i < filling.notes.count; i++)
        log_line("Prometheus warns: %s", filling.notes.text[i]);
    if (!filling.count)
        return fail(error, "the queries match no series since %s", date_phrase(start).text);
    AUTO_FREE char *names =
        text_list((const char *const *)filling.subjects.text, filling.subjects.count, 5, false);
    fprintf(dry_run ? stderr : stdout, "%s %s samples of %s, from %s on.\n",
            dry_run ? "Found" : "Sent", number_phrase((double)filling.count).text, names,
            date_phrase(filling.first).text);
    return true;
}
