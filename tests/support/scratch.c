#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/files.h"
#include "tests/support/support.h"

/* Criterion gives each test a process of its own, so these are per test. */
static char folder[] = "/tmp/headroom-test-XXXXXX";
static char **texts;
static size_t text_count;
static bool has_folder;
static struct Undo {
    void (*undo)(const char *argument);
    const char *argument;
} * undos;
static size_t undo_count;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

__attribute__((destructor)) static void remove_scratch(void)
{
    while (undo_count--)
        undos[undo_count].undo(undos[undo_count].argument);
    free(undos);
    if (has_folder)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    for (size_t i = 0; i < text_count; i++)
        free(texts[i]);
    free(texts);
}

void on_test_end(void (*undo)(const char *argument), const char *argument)
{
    PUSH(undos, undo_count, (struct Undo){undo, argument});
}

const char *text_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    PUSH(texts, text_count, format_text_list(format, arguments));
    va_end(arguments);
    return texts[text_count - 1];
}

const char *repeated(const char *text, size_t times)
{
    size_t length = strlen(text);
    PUSH(texts, text_count, NEW(char, length *times + 1));
    for (size_t at = 0; at < length * times; at++)
        texts[text_count - 1][at] = text[at % length];
    return texts[text_count - 1];
}

const char *text_in(const char *path)
{
    AUTO(buffer_free) Buffer text = {0};
    return text_of("%s", file_read(path, &text, &(Error){0}) ? text.data : "");
}

const char *scratch_path(const char *name)
{
    cr_assert(has_folder || mkdtemp(folder), "cannot make a scratch folder");
    has_folder = true;
    return text_of("%s/%s", folder, name);
}

const char *scratch_folder(const char *name)
{
    cr_assert(make_folders(scratch_path(name)));
    return scratch_path(name);
}

const char *scratch_script(const char *name, const char *body)
{
    const char *path =
        scratch_file(name, text_of("#!/bin/sh\nhere=%s\n%s\n", scratch_path("."), body));
    cr_assert_eq(chmod(path, 0700), 0);
    return path;
}

void print_logs(void)
{
    enum { MOST_BYTES = 3000 };
    AUTO(sentences_free) Sentences logs = folder_list(scratch_path("."), ".log");
    for (size_t i = 0; i < logs.count; i++) {
        const char *text = text_in(logs.items[i]);
        fprintf(stderr, "-- %s\n%s\n", path_name(logs.items[i]),
                text + (strlen(text) > MOST_BYTES ? strlen(text) - MOST_BYTES : 0));
    }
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
