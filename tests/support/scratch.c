#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#include "tests/support/support.h"

/* Criterion gives each test a process of its own, so these are per test. */
static char folder[] = "/tmp/headroom-test-XXXXXX";
static char **paths;
static size_t path_count;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

__attribute__((destructor)) static void remove_scratch(void)
{
    if (path_count)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    for (size_t i = 0; i < path_count; i++)
        free(paths[i]);
    free(paths);
}

const char *scratch_path(const char *name)
{
    if (!path_count)
        cr_assert(mkdtemp(folder), "cannot make a scratch folder");
    PUSH(paths, path_count, format_text("%s/%s", folder, name));
    return paths[path_count - 1];
}

const char *scratch_bytes(const char *name, const void *bytes, size_t length)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert(file, "cannot write %s", path);
    cr_assert_eq(fwrite(bytes, 1, length, file), length);
    cr_assert_eq(fclose(file), 0);
    return path;
}

const char *scratch_file(const char *name, const char *text)
{
    return scratch_bytes(name, text, strlen(text));
}
