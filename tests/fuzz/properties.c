/* Each fuzz target on its seeds, on what fuzzing has found, and on seeded mutations of both. */
#include "common/files.h"
#include "tests/fuzz/targets/targets.h"
#include "tests/support/support.h"

TestSuite(properties, .timeout = 300);

static void splice(Buffer *text, size_t at, size_t removed, const char *bytes, size_t added)
{
    Buffer next = {0};
    buffer_append(&next, text->data, at);
    buffer_append(&next, bytes, added);
    buffer_append(&next, text->data + at + removed, text->length - at - removed);
    buffer_free(text);
    *text = next;
}

static void mutate(Buffer *text, const Buffer *donor, Random *random)
{
    static const char *const words[] = {"0",  "-1", "1e308", "1e-308", "99999999999999999999",
                                        "\n", "\"", ",",     " ",      "null",
                                        "[]", "{}", "\xff",  "nan",    ""};
    size_t at = random_below(random, text->length + 1);
    size_t figures = strspn(text->data + at, "0123456789.");
    size_t from = random_below(random, donor->length + 1);
    const char *word = words[random_below(random, COUNT_OF(words))];
    switch (random_below(random, 6)) {
    case 0:
        splice(text, at, at < text->length, &(char){(char)random_below(random, 256)}, 1);
        break;
    case 1:
        splice(text, at, random_below(random, text->length - at + 1), "", 0);
        break;
    case 2:
        splice(text, at, 0, donor->data + from, random_below(random, donor->length - from + 1));
        break;
    default:
        splice(text, at, figures, word, strlen(word));
    }
}

/* A broken property aborts, after saying which. The mutations are the same in every run. */
static void try_target(const char *name, size_t rounds)
{
    const FuzzTarget *target = fuzz_target_named(name);
    AUTO(sentences_free)
    Sentences paths = folder_list(text_of(SOURCE_DIR "/tests/fuzz/seeds/%s", name), "");
    AUTO_FREE Buffer *seeds = NEW(Buffer, paths.count);
    Random random = {1};
    size_t accepted = 0;
    cr_assert_gt(paths.count, 0);
    for (size_t i = 0; i < paths.count; i++) {
        cr_assert(file_read(paths.items[i], &seeds[i], &(Error){0}));
        cr_assert(fuzz_run(target, seeds[i].data, seeds[i].length) ||
                      text_starts_with(path_name(paths.items[i]), "found-"),
                  "%s is refused", paths.items[i]);
    }
    for (size_t round = 0; round < rounds; round++) {
        AUTO(buffer_free) Buffer text = {0};
        buffer_append(&text, seeds[round % paths.count].data, seeds[round % paths.count].length);
        for (size_t changes = 1 + random_below(&random, 3); changes--;)
            mutate(&text, &seeds[random_below(&random, paths.count)], &random);
        accepted += fuzz_run(target, text.data, text.length);
    }
    cr_assert(accepted > rounds / 100 && accepted < rounds, "%zu were accepted", accepted);
    for (size_t i = 0; i < paths.count; i++)
        buffer_free(&seeds[i]);
}

Test(properties, sites_and_their_changes)
{
    try_target("site", 1500);
}

Test(properties, units_and_times)
{
    try_target("units", 10000);
}

Test(properties, importers)
{
    try_target("import", 1500);
}

Test(properties, kernel_files)
{
    try_target("kernel", 5000);
}

Test(properties, requests_and_reports)
{
    try_target("api", 2000);
}

Test(properties, messages_to_a_host)
{
    stderr = fopen("/dev/null", "w"); /* each task is logged */
    try_target("messages", 1000);
}

Test(properties, settings_of_agents_and_gates)
{
    try_target("settings", 1500);
}
