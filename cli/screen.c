/* A thread of its own takes keys and signals, so they work while a slow server is waited for. */
#include "cli/screen.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <termios.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"
#include "common/threads.h"

/* The other screen, no cursor, and no wrapping at the right edge. */
#define ENTER "\033[?1049h\033[?25l\033[?7l"
#define LEAVE "\033[0m\033[?7h\033[?25h\033[?1049l"
#define CLEAR "\033[H\033[J"

enum { USUAL_LINES = 24 };

static struct termios before;
static bool has_keyboard;
static Bell redraw;

bool screen_is_available(void)
{
    return isatty(STDOUT_FILENO) && !text_equal(getenv("TERM"), "dumb");
}

static void enter(void)
{
    has_keyboard = tcgetattr(STDIN_FILENO, &before) == 0;
    struct termios keys = before;
    keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    keys.c_cc[VMIN] = 1;
    keys.c_cc[VTIME] = 0;
    if (has_keyboard)
        tcsetattr(STDIN_FILENO, TCSANOW, &keys);
    fputs(ENTER, stdout);
    fflush(stdout);
}

/* It keeps the lock, so that no frame follows. */
static void leave(void)
{
    flockfile(stdout);
    fputs(LEAVE, stdout);
    fflush(stdout);
    if (has_keyboard)
        tcsetattr(STDIN_FILENO, TCSANOW, &before);
}

/* Lets the signal stop or end the process. This returns if the process goes on. */
static void yield_to(int signal_number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal_number);
    leave();
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(signal_number);
    pthread_sigmask(SIG_BLOCK, &only, NULL);
    enter();
    funlockfile(stdout);
}

static void *attend(void *signals)
{
    struct pollfd sources[] = {{.fd = signalfd(-1, signals, SFD_CLOEXEC), .events = POLLIN},
                               {.fd = has_keyboard ? STDIN_FILENO : -1, .events = POLLIN}};
    for (;;) {
        struct signalfd_siginfo caught = {0};
        char key = 0;
        if (poll(sources, COUNT_OF(sources), -1) <= 0 ||
            (sources[0].revents && read(sources[0].fd, &caught, sizeof caught) < 0))
            continue;
        if (sources[1].revents && read(STDIN_FILENO, &key, 1) != 1)
            sources[1].fd = -1;
        if (key == 'q' || key == 'Q' || caught.ssi_signo == SIGINT)
            break;
        if (caught.ssi_signo && caught.ssi_signo != SIGWINCH)
            yield_to((int)caught.ssi_signo);
        bell_ring(&redraw);
    }
    leave();
    _exit(0);
}

void screen_take_over(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGWINCH};
    static char frame[1 << 16]; /* one that is written at once does not flicker */
    static sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaddset(&signals, numbers[i]);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    setvbuf(stdout, frame, _IOFBF, sizeof frame);
    unsetenv("COLUMNS"); /* it would not follow the window */
    redraw = BELL;
    enter();
    thread_start(&(pthread_t){0}, attend, &signals);
}

size_t screen_begin_frame(void)
{
    struct winsize size;
    flockfile(stdout);
    fputs(CLEAR, stdout);
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row ? size.ws_row : USUAL_LINES;
}

void screen_end_frame(void)
{
    fflush(stdout);
    funlockfile(stdout);
}

void screen_wait(double seconds)
{
    bell_wait(&redraw, seconds);
}
