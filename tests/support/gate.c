#include "tests/support/gate.h"

#include <sys/wait.h>
#include <unistd.h>

#include "common/files.h"
#include "common/host/line_socket.h"

const char *plugin_path(const char *name)
{
    const char *folder = getenv("PLUGIN_DIR");
    return text_of("%s/nbdkit-%s-plugin.so", folder ? folder : BIN_DIR "/../lib", name);
}

/*
 * A preloaded sanitizer starts at the first malloc. If that is inside p11-kit's newlocale, glibc's
 * locale lock is spoilt and nbdkit never exits. Listing those two here makes them start later.
 */
const char *plugin_preload(void)
{
    const char *given = getenv("PLUGIN_RUNTIME"), *runtime = given ? given : SANITIZER_RUNTIME;
    return *runtime ? text_of("LD_PRELOAD=%s libgnutls.so.30 libp11-kit.so.0", runtime)
                    : "LD_PRELOAD=";
}

static void add_words(const char ***argv, size_t *count, const char *const *words)
{
    for (; words && *words; words++)
        PUSH(*argv, *count, *words);
}

static bool is_ready(const char *name, pid_t pid)
{
    siginfo_t info = {0};
    waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT);
    cr_assert(!info.si_pid || (print_logs(), false), "nbdkit ended as it started");
    return *text_in(scratch_path(text_of("%s.pid", name)));
}

pid_t nbdkit_start(const char *name, const char *const *wrapper, const char *const *words)
{
    const char *socket = scratch_path(text_of("%s.sock", name)),
               *pid_file = scratch_path(text_of("%s.pid", name));
    AUTO_FREE const char **argv = NULL;
    size_t count = 0;
    unlink(socket);
    unlink(pid_file);
    add_words(&argv, &count, wrapper);
    add_words(&argv, &count,
              WORDS(NBDKIT, "--foreground", "--unix", socket, "--pidfile", pid_file));
    add_words(&argv, &count, words);
    PUSH(argv, count, NULL);
    pid_t pid = start_program(name, argv);
    WAIT_UNTIL(is_ready(name, pid));
    return pid;
}

static bool is_idle(pid_t pid)
{
    AUTO(buffer_free) Buffer words = {0};
    file_read(text_of("/proc/%d/cmdline", (int)pid), &words, &(Error){0});
    const char *option =
        words.data ? memmem(words.data, words.length, "--unix", sizeof "--unix") : NULL;
    AUTO(sentences_free) Sentences threads = folder_list(text_of("/proc/%d/task", (int)pid), "");
    bool idle = !option || count_of(text_in("/proc/net/unix"), option + sizeof "--unix") <= 1;
    for (size_t i = 0; idle && i < threads.count; i++)
        idle = !strstr(text_in(text_of("%s/stat", threads.items[i])), ") R ");
    return idle;
}

/* nbdkit leaks a connection that is still closing when it is told to end. */
static void let_connections_close(pid_t pid)
{
    for (int tries = 0; tries < 150 && !(is_idle(pid) && (sleep_seconds(0.01), is_idle(pid)));
         tries++)
        sleep_seconds(0.02);
}

void nbdkit_stop(const pid_t *pid)
{
    if (*SANITIZER_RUNTIME && *pid)
        let_connections_close(*pid);
    int status = *pid ? end_program(*pid, SIGTERM) : 0;
    cr_assert(status == 0 || (print_logs(), false), "nbdkit ended with %d", status);
}

static json_t *call(const char *socket, const char *request, Error *error)
{
    AUTO_FREE char *text = copy_text(request);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *json = json_parse(text, strlen(text), error);
    cr_assert(json, "%s", text);
    return line_call(scratch_path(socket), json, 60, error);
}

json_t *gate_try(const char *request, Error *error)
{
    return call("gate.yaml.state/control", request, error);
}

json_t *gate_ask(const char *request)
{
    Error error;
    json_t *reply = gate_try(request, &error);
    cr_assert(reply || (print_logs(), false), "%s", error.message);
    return reply;
}

json_t *disk_ask(const char *request)
{
    Error error;
    json_t *reply = call("disk.control", request, &error);
    cr_assert(reply, "%s", error.message);
    return reply;
}

static bool answers(const char *socket, const char *request)
{
    AUTO_JSON json_t *reply = call(socket, request, &(Error){0});
    return reply;
}

pid_t gate_serve(const char *settings)
{
    if (settings)
        scratch_file("gate.yaml", settings);
    pid_t pid = nbdkit_start(
        "gate", NULL,
        WORDS(GATE_THREADS, GATE_PLUGIN, text_of("config=%s", scratch_path("gate.yaml"))));
    WAIT_UNTIL(answers("gate.yaml.state/control", "{'command': 'status'}"));
    return pid;
}

/* nbdkit frees nothing when it refuses to start. */
Run gate_run_briefly(const char *path)
{
    return run_program(WORDS("env", "ASAN_OPTIONS=detect_leaks=0", NBDKIT, "--unix",
                             scratch_path("brief.sock"), "--run", "true", GATE_PLUGIN, path));
}

pid_t disk_serve_with(const char *const *words)
{
    AUTO_FREE const char **argv = NULL;
    size_t count = 0;
    add_words(&argv, &count,
              WORDS(GATE_THREADS, DISK_PLUGIN, text_of("dir=%s", scratch_folder("disk")),
                    text_of("control=%s", scratch_path("disk.control"))));
    add_words(&argv, &count, words);
    PUSH(argv, count, NULL);
    pid_t pid = nbdkit_start("disk", NULL, argv);
    WAIT_UNTIL(answers("disk.control", "{}"));
    return pid;
}

const char *volume_make(const char *folder, const char *name, long mebibytes)
{
    scratch_folder(folder);
    const char *path = scratch_file(text_of("%s/%s", folder, name), "");
    cr_assert_eq(truncate(path, mebibytes << 20), 0);
    return path;
}

const char *volume_uri(const char *name)
{
    return text_of("nbd+unix:///%s?socket=%s", name, scratch_path("gate.sock"));
}

double volume_figure(const char *volume, const char *key, const char *inner)
{
    AUTO_JSON json_t *reply = gate_ask(text_of("{'command': 'volume', 'volume': '%s'}", volume));
    return inner ? json_get_figure(json_object_get(reply, key), inner)
                 : json_get_figure(reply, key);
}

pid_t fio_nbd_start(const char *name, const char *jobs)
{
    const char *file = scratch_file(
        text_of("%s.fio", name),
        text_of("[global]\nioengine=nbd\nthread\nbs=4k\nverify_state_save=0\n%s", jobs));
    return START(name, "fio", "--output-format=json",
                 text_of("--output=%s", scratch_path(text_of("%s.json", name))), file);
}

const char *fio_job(const char *volume, const char *options)
{
    return text_of("[%s]\nuri=%s\n%s\n", volume, volume_uri(volume), options);
}

json_t *fio_results(const char *name, pid_t fio)
{
    cr_assert(end_program(fio, 0) == 0 || (print_logs(), false), "fio failed");
    const char *json =
        strchr(text_in(scratch_path(text_of("%s.json", name))), '{'); /* after the engine's line */
    AUTO_JSON json_t *output = json ? json_loads(json, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    cr_assert(output, "fio gave no JSON");
    return json_incref(json_object_get(output, "jobs"));
}

double fio_figure(const json_t *jobs, size_t job, const char *key)
{
    const json_t *result = json_array_get(jobs, job);
    return json_get_figure(json_object_get(result, "read"), key) +
           json_get_figure(json_object_get(result, "write"), key);
}
