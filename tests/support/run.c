#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/text.h"
#include "tests/support/support.h"

static char *read_and_close(int file)
{
    Buffer text = {0};
    char block[65536];
    lseek(file, 0, SEEK_SET);
    for (ssize_t length; (length = read(file, block, sizeof block)) > 0;)
        buffer_append(&text, block, (size_t)length);
    close(file);
    return buffer_take(&text);
}

Run run_program(const char *const *argv)
{
    int out = memfd_create("out", MFD_CLOEXEC), err = memfd_create("err", MFD_CLOEXEC), status;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&files, out, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, err, STDERR_FILENO);
    pid_t child;
    int fault = posix_spawnp(&child, argv[0], &files, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&files);
    cr_assert_eq(fault, 0, "cannot run %s: %s", argv[0], strerror(fault));
    cr_assert_eq(waitpid(child, &status, 0), child);
    return (Run){.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                 .out = read_and_close(out),
                 .err = read_and_close(err)};
}

void run_free(Run *run)
{
    free(run->out);
    free(run->err);
    *run = (Run){0};
}

json_t *json_of(Run run)
{
    Error error;
    cr_assert_eq(run.status, 0, "exit status %d: %s", run.status, run.err);
    json_t *json = json_parse(run.out, strlen(run.out), &error);
    cr_assert(json, "%s in:\n%s", error.message, run.out);
    run_free(&run);
    return json;
}

void assert_refused(Run run, int status, const char *part)
{
    assert_contains(run.err, part);
    cr_assert_eq(run.status, status, "exit status %d: %s", run.status, run.err);
    cr_assert_str_empty(run.out);
    run_free(&run);
}

void assert_prints(Run run, const char *part)
{
    cr_assert_eq(run.status, 0, "exit status %d: %s", run.status, run.err);
    assert_contains(run.out, part);
    run_free(&run);
}

const char *generated_history(const char *name, const char *end)
{
    AUTO(run_free)
    Run run =
        run_program((const char *const[]){(BIN_DIR "/../examples/generate-history"), end, NULL});
    cr_assert_eq(run.status, 0, "%s", run.err);
    return scratch_file(name, run.out);
}
