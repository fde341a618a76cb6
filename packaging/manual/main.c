/* Built once for each program, with its table of commands as PROGRAM. It is not installed. */
#include <errno.h>
#include <string.h>

#include "common/files.h"
#include "common/memory.h"
#include "packaging/manual/manual.h"

extern const Program PROGRAM;

/* Empties `text`. */
static bool save(const char *folder, const char *name, Buffer *text, Error *error)
{
    AUTO_FREE char *path = format_text("%s/%s", folder, name);
    AUTO_FREE char *bytes = buffer_take(text);
    if (!make_folders(folder))
        return fail(error, "cannot create %s: %s", folder, strerror(errno));
    return file_replace(path, bytes, strlen(bytes), false, error);
}

static bool write_pages(const char *sources, const char *folder, const char *date, Error *error)
{
    AUTO_FREE char *closing_path = format_text("%s/%s.roff", sources, PROGRAM.name);
    AUTO(buffer_free) Buffer closing = {0};
    AUTO(buffer_free) Buffer page = {0};
    if (!file_read(closing_path, &closing, error))
        return false;
    for (const Command *const *command = PROGRAM.commands; *command; command++) {
        if (!(*command)->summary || only_command(&PROGRAM))
            continue;
        man_command_page(&page, &PROGRAM, *command, date);
        if (!save(folder, phrase("%s-%s.1", PROGRAM.name, (*command)->name).text, &page, error))
            return false;
    }
    man_program_page(&page, &PROGRAM, date, closing.data);
    return save(folder, phrase("%s.1", PROGRAM.name).text, &page, error);
}

static bool write_completion(const char *sources, const char *folder, Error *error)
{
    AUTO_FREE char *pattern_path = format_text("%s/completion.bash", sources);
    AUTO(buffer_free) Buffer pattern = {0};
    AUTO(buffer_free) Buffer script = {0};
    if (!file_read(pattern_path, &pattern, error))
        return false;
    completion_script(&script, &PROGRAM, pattern.data);
    return save(folder, PROGRAM.name, &script, error);
}

static bool run(int argc, char **argv, Error *error)
{
    if (argc != 4)
        return bad_input(error, "the arguments are SOURCES OUTPUT DATE");
    AUTO_FREE char *pages = format_text("%s/man1", argv[2]);
    AUTO_FREE char *completions = format_text("%s/completions", argv[2]);
    return write_pages(argv[1], pages, argv[3], error) &&
           write_completion(argv[1], completions, error);
}

int main(int argc, char **argv)
{
    Error error = {0};
    return run(argc, argv, &error) ? 0 : error_report(&error, "manual");
}
