#include "tests/bench/faults/ledger.h"

#include <stdatomic.h>

#include "collectors/files/import.h"

enum { MOST_PRINTED = 20 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static json_t *books[BOOK_COUNT];
static atomic_size_t violations;

void ledger_put(Book book, const char *key, json_t *value)
{
    pthread_mutex_lock(&mutex);
    books[book] = books[book] ? books[book] : json_object();
    const json_t *before = json_object_get(books[book], key);
    if (book == BOOK_SAMPLES && before && !json_equal(before, value))
        violation("the acknowledged sample \"%s\" was overwritten by another", key);
    json_object_set_new(books[book], key, value);
    pthread_mutex_unlock(&mutex);
}

void ledger_add_samples(const char *host, const char *csv)
{
    AUTO(samples_free) SampleSet samples = {0};
    Error error;
    if (*text_next_line(csv) && !import_text(csv, "samples", &(ImportOptions){0}, &samples, &error))
        violation("%s sent what cannot be read: %s", host, error.message);
    for (const Sample *sample = samples.items; sample < samples.items + samples.count; sample++)
        if (!sample->is_component)
            ledger_put(BOOK_SAMPLES,
                       phrase("%s %s %s", host, samples.names.text[sample->subject],
                              time_rfc3339(sample->time).text)
                           .text,
                       json_figure(sample->iops));
}

json_t *ledger_copy(Book book)
{
    pthread_mutex_lock(&mutex);
    json_t *copy = books[book] ? json_deep_copy(books[book]) : json_object();
    pthread_mutex_unlock(&mutex);
    return copy;
}

void violation(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *text = format_text_list(format, arguments);
    va_end(arguments);
    if (violations++ < MOST_PRINTED)
        fprintf(stderr, "VIOLATION: %s\n", text);
}

size_t violation_count(void)
{
    return violations;
}
