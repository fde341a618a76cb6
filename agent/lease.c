#include "agent/lease.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "actuators/held_limit.h"
#include "agent/settings.h"
#include "common/files.h"
#include "common/host/detach.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/threads.h"

#define LOOK_EVERY_S 0.5
#define RETRY_S 5.0
/* One guest that hangs must not keep the others limited. */
enum { RELEASE_TIMEOUT_S = 60, RELEASES_AT_ONCE = 16 };

/* The monotonic clock means nothing across a restart of the host. */
static Phrase boot_id(void)
{
    AUTO(buffer_free) Buffer text = {0};
    return phrase("%s", file_read("/proc/sys/kernel/random/boot_id", &text, &(Error){0})
                            ? text_trim(text.data)
                            : "unknown");
}

double lease_read(const char *state_dir)
{
    AUTO_FREE char *path = state_path(state_dir, "lease");
    AUTO_JSON json_t *lease = json_read_file(path, &(Error){0});
    double until_s = json_get_figure(lease, "until");
    return text_equal(json_get_text(lease, "boot"), boot_id().text) && until_s > 0 ? until_s : 0;
}

bool watchdog_ensure(const char *state_dir, Error *error)
{
    AUTO_FREE char *path = state_path(state_dir, "watchdog.lock");
    AUTO_CLOSE int lock = lock_try(path);
    if (lock < 0)
        return errno == EAGAIN || fail(error, "cannot lock %s: %s", path, strerror(errno));
    return detach_self("watchdog", state_dir, lock, error);
}

bool lease_write(const char *state_dir, double until_s, Error *error)
{
    AUTO_FREE char *path = state_path(state_dir, "lease");
    AUTO_FREE char *text = format_text("{\"format\": 1, \"boot\": \"%s\", \"until\": %.3f}\n",
                                       boot_id().text, until_s);
    return file_replace(path, text, strlen(text), false, error);
}

static void release_in_child(const char *record)
{
    if (fork() != 0)
        return;
    Error error;
    alarm(RELEASE_TIMEOUT_S);
    if (limit_release(record, &error))
        log_line("watchdog: the lease ran out, so the limit in %s is lifted", record);
    else
        log_line("watchdog: %s", error.message);
    _exit(0);
}

/* Gives how many limits there were. */
static size_t release_all(const char *state_dir)
{
    AUTO_FREE char *folder = state_path(state_dir, "limits");
    AUTO(sentences_free) Sentences records = folder_list(folder, ".json");
    for (size_t i = 0; i < records.count; i++) {
        if (i >= RELEASES_AT_ONCE)
            wait(NULL);
        if (lease_read(state_dir) <= monotonic_seconds())
            release_in_child(records.items[i]);
    }
    while (wait(NULL) > 0) {
    }
    return records.count;
}

void watchdog_run(const char *state_dir)
{
    /* Whatever ends the agent, such as `pkill headroom-agent`, must not end its watchdog too. */
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    for (size_t tries = 0;; sleep_seconds(tries > 1 ? RETRY_S : LOOK_EVERY_S)) {
        tries = lease_read(state_dir) > monotonic_seconds() ? 0 : tries + 1;
        if (tries && !release_all(state_dir))
            return;
    }
}
