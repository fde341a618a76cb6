#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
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

static pid_t started[64];

static void kill_leftovers(const char *unused)
{
    (void)unused;
    for (size_t i = 0; i < COUNT_OF(started); i++)
        if (started[i] > 0)
            end_program(started[i], SIGKILL);
}

pid_t fork_program(void)
{
    size_t slot = 0;
    while (slot + 1 < COUNT_OF(started) && started[slot])
        slot++;
    pid_t child = fork();
    if (child == 0)
        return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 ? 0 : (_exit(127), 0);
    cr_assert(child > 0 && !started[slot]);
    on_test_end(kill_leftovers, NULL);
    return started[slot] = child;
}

pid_t start_program(const char *name, const char *const *argv)
{
    int log = open(scratch_path(text_of("%s.log", name)), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC,
                   0600);
    pid_t child = fork_program();
    if (child == 0) {
        if (freopen("/dev/null", "r", stdin) && dup2(log, STDOUT_FILENO) >= 0 &&
            dup2(log, STDERR_FILENO) >= 0)
            execvp(argv[0], (char *const *)argv);
        _exit(127);
    }
    close(log);
    return child;
}

int end_program(pid_t pid, int signal_number)
{
    int status = -1;
    for (size_t i = 0; i < COUNT_OF(started); i++) {
        if (pid > 0 && started[i] == pid && kill(pid, signal_number) == 0) {
            waitpid(pid, &status, 0);
            started[i] = 0;
        }
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, part)); at++)
        count++;
    return count;
}

const char *output_of(Run run)
{
    cr_assert_eq(run.status, 0, "exit status %d: %s", run.status, run.err);
    const char *output = text_of("%s", run.out);
    run_free(&run);
    return output;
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
