#include "tests/collectors/files/fixture.h"

/* Shuffled rows, of which many repeat and some are a component's. */
Test(sorting, through_a_file_it_gives_what_sorting_in_memory_gives)
{
    AUTO(samples_free) SampleSet wanted = {0};
    AUTO(buffer_free) Buffer text = {0};
    Random random = {7};
    for (size_t i = 0; i < 7; i++)
        names_add(&wanted.names, phrase("w%zu", i).text);
    for (size_t i = 0; i < 20000; i++) {
        Sample sample = sample_unknown();
        sample.subject = (NameId)(i < 7 ? i : random_below(&random, 7));
        sample.is_component = random_below(&random, 4) == 0;
        sample.time = 1767571200 + (Time)random_below(&random, 2000);
        *(i % 3 ? &sample.iops : &sample.used_bytes) = (double)i;
        samples_add(&wanted, &sample);
    }
    sample_csv_write(&wanted, &text);
    AUTO_FREE char *got = imported(text.data, &(ImportOptions){.run_bytes = 16 << 10});
    text.length = 0;
    cr_assert_gt(samples_sort(&wanted), 1000);
    sample_csv_write(&wanted, &text);
    cr_assert(text_equal(got, text.data));
}

Test(sorting, with_no_room_for_its_file_it_fails_and_says_where)
{
    AUTO(samples_free) SampleSet samples = {0};
    Error error;
    const char *path = scratch_file("in", "time,workload,iops\n2026-01-05,a,1\n");
    setenv("TMPDIR", scratch_path("absent"), 1);
    cr_assert_not(import_file(path, &(ImportOptions){.run_bytes = 1}, &samples, &error));
    cr_assert_eq(error.kind, ERROR_FAILED);
    assert_contains(error.hint, "TMPDIR");
}

Test(sorting, a_pipe_may_be_gzipped_and_is_read_twice_where_it_must_be)
{
    const char *path = scratch_file("in", "time,workload,iops\n03/04/2024,a,1\n13/04/2024,a,2\n");
    assert_prints(run_program((const char *const[]){
                      "sh", "-c", "gzip <\"$1\" | \"$0\" import - --dry-run --csv",
                      (BIN_DIR "/headroom"), path, NULL}),
                  "2024-04-03T00:00:00Z,a,1\n");
}
