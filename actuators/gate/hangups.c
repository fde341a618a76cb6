#include "actuators/gate/hangups.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

#include "common/threads.h"

#define GRACE_S 1.0 /* for the requests of other connections to end */

/* Where glibc leaves a failed assertion's text, for crash reporters. */
typedef struct {
    unsigned size;
    char text[];
} AbortMessage;

static AbortMessage **abort_message;
static _Thread_local void *own_handle;
static void (*on_abandon)(void *handle), (*await_shutdown)(void);
/* A signal handler may do little, so it passes its handle to the janitor. */
static int errands[2] = {-1, -1};
static pthread_t janitor;

static void catch_abort(int signal_number)
{
    bool is_known =
        own_handle && *abort_message && strstr((*abort_message)->text, "raw_send_socket");
    if (is_known && write(errands[1], &own_handle, sizeof own_handle) > 0)
        for (;;)
            pause();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void *end_at_shutdown(void *unused)
{
    (void)unused;
    await_shutdown();
    sleep_seconds(GRACE_S);
    _exit(0);
}

static void *run_errands(void *unused)
{
    void *handle;
    bool is_first = true;
    for (ssize_t length; (length = read(errands[0], &handle, sizeof handle)) != 0;) {
        if (length < 0)
            continue;
        if (is_first)
            thread_start(&(pthread_t){0}, end_at_shutdown, NULL);
        is_first = false;
        on_abandon(handle);
    }
    return unused;
}

void hangups_guard(void (*abandon)(void *handle), void (*wait_for_shutdown)(void))
{
    abort_message = dlsym(RTLD_DEFAULT, "__abort_msg");
    if (!abort_message || pipe2(errands, O_CLOEXEC) != 0)
        return;
    on_abandon = abandon;
    await_shutdown = wait_for_shutdown;
    thread_start(&janitor, run_errands, NULL);
    signal(SIGABRT, catch_abort);
}

void hangups_stop_guarding(void)
{
    if (errands[1] < 0)
        return;
    signal(SIGABRT, SIG_DFL);
    close(errands[1]);
    pthread_join(janitor, NULL);
    close(errands[0]);
    errands[1] = -1;
}

void hangups_note_thread(void *handle)
{
    own_handle = handle;
}
