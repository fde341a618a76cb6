#include "actuators/gate/hangups.h"

#include <dlfcn.h>
#include <errno.h>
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
static void (*on_abandon)(void *handle), (*on_quit)(void);
/* Signal handlers may do little, so they pass the janitor a handle, or NULL to end the process. */
static int errands[2] = {-1, -1};
static pthread_t janitor;

static bool send_errand(void *handle)
{
    return write(errands[1], &handle, sizeof handle) == sizeof handle;
}

/* If this returns, the abort goes ahead. */
static void catch_abort(int signal_number)
{
    bool is_known =
        own_handle && *abort_message && strstr((*abort_message)->text, "raw_send_socket");
    for (bool parked = is_known && send_errand(own_handle); parked;)
        pause();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void catch_ending(int signal_number)
{
    (void)signal_number;
    int cause = errno;
    send_errand(NULL);
    errno = cause;
}

static void *run_errands(void *unused)
{
    void *handle;
    for (ssize_t length; (length = read(errands[0], &handle, sizeof handle)) != 0;) {
        if (length < 0)
            continue;
        if (!handle) {
            on_quit();
            sleep_seconds(GRACE_S);
            _exit(0);
        }
        signal(SIGTERM, catch_ending);
        signal(SIGINT, catch_ending);
        on_abandon(handle);
    }
    return unused;
}

void hangups_guard(void (*abandon)(void *handle), void (*quit)(void))
{
    abort_message = dlsym(RTLD_DEFAULT, "__abort_msg");
    if (!abort_message || pipe2(errands, O_CLOEXEC) != 0)
        return;
    on_abandon = abandon;
    on_quit = quit;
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
