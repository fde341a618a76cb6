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

Outcome import_with(const char *text, const char *const *words)
{
    const char *argv[24] = {(BIN_DIR "/headroom"), "import", "--dry-run", "--csv",
                            scratch_file("in", text)};
    for (size_t i = 0; words && words[i]; i++)
        argv[5 + i] = words[i];
    setenv("COLUMNS", "10000", 1);
    AUTO(run_free) Run run = run_program(argv);
    cr_assert(run.status == 0 || run.status == 2, "%s", run.err);
    return (Outcome){run.status, text_of("%s", run.status ? run.err : run.out),
                     text_of("%s", run.err)};
}

void assert_same_samples(const char *text, const char *clean)
{
    AUTO_FREE char *got = imported(text, NULL);
    AUTO_FREE char *wanted = imported(clean, NULL);
    cr_assert(text_equal(got, wanted), "this:\n%s\ngave:\n%s\nand not:\n%s", text, got, wanted);
}

void assert_needs(const char *text, const char *flag)
{
    Outcome outcome = import_with(text, NULL);
    cr_assert_eq(outcome.status, 2, "accepted:\n%s", text);
    assert_contains(outcome.err, flag);
}
