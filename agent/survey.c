#include "agent/survey.h"

#include <time.h>

#include "collectors/space.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/sample_csv.h"

#define SPACE_EVERY_S 300.0
#define RETRY_S 30.0
enum { SCRAPE_DELAY = 15, STEPS_AT_ONCE = 60 };

typedef struct {
    Time until; /* of what has been fetched */
    double retry_at_s;
    Error last;
} Cursor;

Time prometheus_settled(const PrometheusSource *source)
{
    return time_floor(time(NULL) - time_min(source->step, SCRAPE_DELAY), source->step);
}

/* After an outage of Prometheus it catches up, a few steps at a time. */
static void follow(const Survey *survey, const PrometheusSource *source, Cursor *cursor)
{
    Time settled = prometheus_settled(source);
    if (!cursor->until || cursor->until > settled)
        cursor->until = settled - source->step;
    Time end = time_min(settled, cursor->until + STEPS_AT_ONCE * source->step);
    if (end == cursor->until || monotonic_seconds() < cursor->retry_at_s)
        return;
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(sentences_free) Sentences notes = {0};
    AUTO(buffer_free) Buffer rows = {0};
    Error error = {0};
    if (prometheus_fetch(source, cursor->until, end, survey->stop, &samples, &notes, &error)) {
        sample_csv_full_rows(&samples, &rows);
        courier_add(survey->courier, &rows);
        cursor->until = end;
        if (notes.count || !samples.count)
            error_set(&error, ERROR_FAILED, "Prometheus: %s",
                      notes.count ? notes.items[0] : "the queries match no series");
    } else {
        cursor->retry_at_s = monotonic_seconds() + (double)time_min(source->step, (Time)RETRY_S);
    }
    if (!atomic_load(survey->stop))
        log_once(&cursor->last, &error);
}

static void measure_space(const Survey *survey)
{
    for (size_t i = 0; i < survey->host->settings->workload_count; i++) {
        Watched *watched = &survey->host->workloads[i];
        if (watched->settings->space)
            watched->space_bytes = space_used(watched->settings->space, survey->stop);
    }
}

static void *run(void *argument)
{
    Survey *survey = argument;
    const Settings *settings = survey->host->settings;
    AUTO_FREE Cursor *cursors = NEW(Cursor, settings->source_count);
    for (double space_due_s = 0; !atomic_load(survey->stop);
         bell_wait(&survey->bell, settings->source_count ? 1 : SPACE_EVERY_S)) {
        for (size_t i = 0; i < settings->source_count; i++)
            follow(survey, &settings->sources[i], &cursors[i]);
        if (monotonic_seconds() >= space_due_s) {
            measure_space(survey);
            space_due_s = monotonic_seconds() + SPACE_EVERY_S;
        }
    }
    return NULL;
}

void survey_start(Survey *survey, Host *host, Courier *courier, const atomic_bool *stop)
{
    *survey = (Survey){.host = host, .courier = courier, .stop = stop, .bell = BELL};
    thread_start(&survey->thread, run, survey);
}

void survey_stop(Survey *survey)
{
    bell_ring(&survey->bell);
    pthread_join(survey->thread, NULL);
}
