#include "tests/fuzz/targets/targets.h"

#include <unistd.h>

#include "common/files.h"

static const FuzzTarget targets[] = {{"site", fuzz_site},        {"units", fuzz_units},
                                     {"import", fuzz_import},    {"kernel", fuzz_kernel},
                                     {"api", fuzz_api},          {"messages", fuzz_messages},
                                     {"settings", fuzz_settings}};

const FuzzTarget *fuzz_target_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (text_equal(targets[i].name, name))
            return &targets[i];
    return NULL;
}

static Buffer under_trial;

/* The copy has no room to spare, so that ASan sees a read past its end. */
bool fuzz_run(const FuzzTarget *target, const void *bytes, size_t length)
{
    AUTO_FREE char *copy = NEW(char, length + 1);
    if (length)
        memcpy(copy, bytes, length);
    under_trial = (Buffer){copy, length, length + 1};
    return target->run(&under_trial);
}

void property_fails(const char *file, int line, const char *condition)
{
    dprintf(STDERR_FILENO, "%s:%d: this does not hold: %s\nThe input is in %s\n", file, line,
            condition, fuzz_file("failed", under_trial.data, under_trial.length));
    abort();
}

bool explained(bool accepted, Error *error)
{
    REQUIRE(accepted || (error->kind == ERROR_BAD_INPUT && *error->message));
    *error = (Error){0};
    return accepted;
}

void fixed_site(Site *site)
{
    static const char text[] =
        "{control: {controller: triage}, pools: [{name: a, tier: gold}, {name: b}], workloads: "
        "[{name: db, pool: a, slo: {latency: 5ms}, time_share: {reserve: 0.5}}, "
        "{name: backup, pool: a, max_concurrency: 4}]}";
    REQUIRE(site_parse(text, strlen(text), "site", site, &(Error){0}));
}

static char folder[] = "/tmp/headroom-fuzz-XXXXXX";
static bool has_folder;

__attribute__((destructor)) static void remove_folder(void)
{
    if (!has_folder)
        return;
    AUTO(sentences_free) Sentences files = folder_list(folder, "");
    for (size_t i = 0; i < files.count; i++)
        unlink(files.items[i]);
    rmdir(folder);
}

char *fuzz_folder(void)
{
    has_folder = has_folder || mkdtemp(folder);
    return folder;
}

char *fuzz_file(const char *name, const char *bytes, size_t length)
{
    char *path = format_text("%s/%s", fuzz_folder(), name);
    unlink(path); /* some filesystems flush a file that is written over */
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
    return path;
}
