/* Every importer, in every encoding, and gzipped. What is accepted must survive the trip to the
 * server. */
#include "collectors/files/import.h"

#include "common/sample_csv.h"
#include "common/textfile.h"
#include "tests/fuzz/targets/targets.h"

static void check_sample(const SampleSet *samples, const Sample *sample)
{
    REQUIRE(name_check(samples->names.text[sample->subject], &(Error){0}));
    REQUIRE(sample->pool == NO_NAME || name_check(samples->names.text[sample->pool], &(Error){0}));
    for (const SampleField *field = sample_fields; field < sample_fields + SAMPLE_FIELD_COUNT;
         field++)
        REQUIRE(is_amount_or_unknown(sample_get(sample, field)));
    if (sample > samples->items && sample[-1].subject == sample->subject &&
        sample[-1].is_component == sample->is_component)
        REQUIRE(sample[-1].time < sample->time);
}

static void check_round_trip(const SampleSet *samples)
{
    AUTO(buffer_free) Buffer csv = {0};
    AUTO(samples_free) SampleSet again = {0};
    Error error = {0};
    sample_csv_write(samples, &csv);
    if (!import_text(csv.data, "our own CSV", &(ImportOptions){0}, &again, &error))
        property_fails(__FILE__, __LINE__, error.message);
    REQUIRE(again.count == samples->count);
    for (size_t at = 0; at < samples->count;) {
        SampleRun run = samples_run_at(samples, at);
        SampleRun read =
            samples_of(&again, samples->names.text[run.items->subject], run.items->is_component);
        REQUIRE(read.count == run.count);
        for (size_t i = 0; i < run.count; i++, at++) {
            double iops = run.items[i].iops;
            REQUIRE(read.items[i].time == run.items[i].time);
            REQUIRE(isnan(iops) || fabs(read.items[i].iops - iops) <= 1e-6 * (1 + iops));
        }
    }
}

/* Only a file is unpacked. */
static bool decode(const Buffer *input, Buffer *text, Error *error)
{
    if (text_starts_with(input->data, "\x1f\x8b")) {
        AUTO_FREE char *path = fuzz_file("packed", input->data, input->length);
        return textfile_read(path, text, error);
    }
    buffer_append(text, input->data, input->length);
    return textfile_decode(text, "file", error);
}

bool fuzz_import(const Buffer *input)
{
    AUTO(buffer_free) Buffer text = {0};
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(sentences_free) Sentences notes = {0};
    Error error = {0};
    ImportOptions options = {.notes = &notes, .began = "2025-03-03"};
    if (!explained(decode(input, &text, &error), &error))
        return false;
    REQUIRE(strlen(text.data) == text.length && text_is_utf8(text.data, text.length));
    if (!explained(import_text(text.data, "file", &options, &samples, &error), &error))
        return false;
    for (size_t i = 0; i < samples.count; i++)
        check_sample(&samples, &samples.items[i]);
    if (samples.count && samples.count < 2000) /* two lines of a trace can make thousands */
        check_round_trip(&samples);
    return true;
}
