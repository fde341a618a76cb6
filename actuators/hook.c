#include "actuators/hook.h"

#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/files.h"
#include "common/http.h"
#include "common/memory.h"
#include "common/threads.h"
#include "common/units.h"

#define POLL_S 0.01
#define GRACE_S 3.0 /* between SIGTERM and SIGKILL */
enum { MOST_OUTPUT = 16 << 20 };

/* `files` are its three standard ones. Gives 0 or an errno. */
static int spawn(const Hook *hook, const int *files, pid_t *child)
{
    AUTO_FREE char **argv = NEW(char *, hook->argv.count + 1);
    memcpy(argv, hook->argv.items, hook->argv.count * sizeof *argv);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; i++)
        posix_spawn_file_actions_adddup2(&actions, files[i], i);
    posix_spawn_file_actions_addclosefrom_np(&actions, 3);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);
    int cause = posix_spawn(child, argv[0], &actions, &attributes, argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* It stays a zombie meanwhile, so that its process group's number cannot be another's. */
static bool has_ended(pid_t child)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

static void end_group(pid_t child)
{
    kill(-child, SIGTERM);
    for (double until = monotonic_seconds() + GRACE_S;
         !has_ended(child) && monotonic_seconds() < until;)
        sleep_seconds(POLL_S);
    kill(-child, SIGKILL);
}

/* False, with the reason, if it had to be ended. */
static bool watch(const Hook *hook, pid_t child, const int *files, const char *stop_path,
                  Error *error)
{
    const char *name = hook->argv.items[0];
    for (double began = monotonic_seconds(); !has_ended(child);) {
        double ran_s = monotonic_seconds() - began;
        if (ran_s > hook->timeout_s)
            error_set(error, ERROR_FAILED, "%s ran past its time limit of %s", name,
                      duration_phrase(hook->timeout_s).text);
        else if (stop_path && access(stop_path, F_OK) == 0)
            error_set(error, ERROR_CANCELLED, "%s was stopped", name);
        else if (lseek(files[1], 0, SEEK_CUR) + lseek(files[2], 0, SEEK_CUR) > MOST_OUTPUT)
            error_set(error, ERROR_FAILED, "%s printed over %s", name,
                      size_phrase(MOST_OUTPUT).text);
        else {
            sleep_seconds(ran_s < 1 ? POLL_S : 10 * POLL_S);
            continue;
        }
        end_group(child);
        return false;
    }
    return true;
}

static bool blame(const Hook *hook, int status, int errors, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    descriptor_read(errors, &text);
    const char *all = text_trim(text.data), *last = strrchr(all, '\n');
    return fail(error, "%s ended with %s %d%s%s", hook->argv.items[0],
                WIFEXITED(status) ? "status" : "signal",
                WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), *all ? ": " : "",
                last ? last + 1 : all);
}

bool hook_run(const Hook *hook, const json_t *input, const char *stop_path, Buffer *output,
              Error *error)
{
    AUTO_CLOSE int in = memfd_create("input", MFD_CLOEXEC);
    AUTO_CLOSE int out = memfd_create("output", MFD_CLOEXEC);
    AUTO_CLOSE int errors = memfd_create("errors", MFD_CLOEXEC);
    const int files[] = {in, out, errors};
    if (!hook->argv.count || json_dumpfd(input, in, JSON_COMPACT) != 0 || write(in, "\n", 1) != 1 ||
        lseek(in, 0, SEEK_SET) != 0)
        return fail(error, "cannot prepare a hook's input");
    pid_t child;
    int status = -1, cause = spawn(hook, files, &child);
    if (cause)
        return fail(error, "cannot run %s: %s", hook->argv.items[0], strerror(cause));
    bool on_its_own = watch(hook, child, files, stop_path, error);
    waitpid(child, &status, 0);
    /* One that was told to stop may have finished its work all the same. */
    if (status != 0 || (!on_its_own && error->kind != ERROR_CANCELLED))
        return on_its_own && blame(hook, status, errors, error);
    return !output || descriptor_read(out, output) || fail(error, "cannot read a hook's output");
}

bool webhook_post(const char *url, const json_t *input, double timeout_s, Error *error)
{
    AUTO_FREE char *body = json_dumps(input, JSON_COMPACT);
    HttpRequest request = {.method = "POST",
                           .url = url,
                           .content_type = "application/json",
                           .body = body,
                           .body_length = strlen(body),
                           .timeout_s = lround(ceil(timeout_s)),
                           .idempotency_key = json_get_text(input, "id")};
    AUTO(http_reply_free) HttpReply reply = {0};
    /* The URL may hold a secret, so no message has it. */
    if (!http_send(&request, &reply, error))
        return error_at(error, "the webhook");
    return reply.status / 100 == 2 || fail(error, "the webhook answered HTTP %ld", reply.status);
}
