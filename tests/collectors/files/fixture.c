#include "tests/collectors/files/fixture.h"

#include "common/sample_csv.h"

char *imported(const char *text, const ImportOptions *options)
{
    AUTO(samples_free) SampleSet samples = {0};
    Error error = {0};
    cr_assert(import_file(scratch_file("in", text), options ? options : &(ImportOptions){0},
                          &samples, &error),
              "%s", error.message);
    Buffer csv = {0};
    sample_csv_write(&samples, &csv);
    return buffer_take(&csv);
}

void assert_not_imported(const char *text, const char *message)
{
    AUTO(samples_free) SampleSet samples = {0};
    Error error = {0};
    cr_assert_not(import_file(scratch_file("in", text), &(ImportOptions){0}, &samples, &error),
                  "accepted:\n%s", text);
    cr_assert_eq(error.kind, ERROR_BAD_INPUT);
    assert_contains(error.message, message);
    cr_assert(*error.hint, "no hint for: %s", error.message);
}
