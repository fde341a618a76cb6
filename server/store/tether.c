#include "server/store/tether.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/memory.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static Tether current;
static Error cut_because;
/* Copies of the sockets, since libpq may close its own at any time, and the number be used anew. */
static int *ties;
static size_t tie_count;

void tether_fasten(Tether tether)
{
    pthread_mutex_lock(&mutex);
    current = tether;
    cut_because = (Error){0};
    pthread_mutex_unlock(&mutex);
}

void tether_cut(const Error *cause)
{
    pthread_mutex_lock(&mutex);
    current.number = 0;
    cut_because = *cause;
    for (size_t i = 0; i < tie_count; i++)
        shutdown(ties[i], SHUT_RDWR);
    pthread_mutex_unlock(&mutex);
}

bool tether_get(Tether *tether, Error *error)
{
    pthread_mutex_lock(&mutex);
    bool holds = cut_because.kind == ERROR_NONE;
    *tether = current;
    if (!holds)
        *error = cut_because;
    pthread_mutex_unlock(&mutex);
    return holds;
}

int tether_tie(int socket, int64_t number)
{
    pthread_mutex_lock(&mutex);
    int tie = number == current.number ? fcntl(socket, F_DUPFD_CLOEXEC, STDERR_FILENO + 1) : -1;
    if (tie > 0)
        PUSH(ties, tie_count, tie);
    pthread_mutex_unlock(&mutex);
    return tie > 0 ? tie : 0;
}

void tether_untie(int tie)
{
    pthread_mutex_lock(&mutex);
    for (size_t i = 0; i < tie_count; i++) {
        if (ties[i] == tie) {
            ties[i] = ties[--tie_count];
            close(tie);
        }
    }
    pthread_mutex_unlock(&mutex);
}
