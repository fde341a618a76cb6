/* headroom top, in a pipe and on a real pseudo-terminal. */
#include <fcntl.h>
#include <pty.h>
#include <utmp.h>

#include "tests/rig/watching.h"

TestSuite(top, .timeout = 180);

#define CLEAR "\033[H\033[J"
#define LEAVE "\033[?25h\033[?1049l"
#define LONG_NAME "données-of-a-workload-with-a-rather-long-name-07"

typedef struct {
    int master, slave;
    pid_t pid;
    Buffer seen;
} Terminal;

static Terminal top_on_terminal(unsigned short columns, unsigned short lines)
{
    Terminal terminal = {0};
    cr_assert(openpty(&terminal.master, &terminal.slave, NULL, NULL,
                      &(struct winsize){lines, columns}) == 0);
    fcntl(terminal.master, F_SETFL, O_NONBLOCK);
    buffer_add(&terminal.seen, "");
    terminal.pid = fork_program();
    if (terminal.pid == 0) {
        if (setenv("TERM", "xterm", 1) == 0 && login_tty(terminal.slave) == 0)
            execl(BIN_DIR "/headroom", "headroom", "top", "--interval", "100ms", NULL);
        _exit(127);
    }
    return terminal;
}

static const char *read_on(Terminal *terminal)
{
    char bytes[4096];
    for (ssize_t length; (length = read(terminal->master, bytes, sizeof bytes)) > 0;)
        buffer_append(&terminal->seen, bytes, (size_t)length);
    return terminal->seen.data;
}

/* The last frame that another has followed, or "". */
static const char *last_frame(Terminal *terminal)
{
    const char *start = NULL, *end = NULL;
    for (const char *at = read_on(terminal); (at = strstr(at, CLEAR)); at++) {
        start = end ? end + strlen(CLEAR) : NULL;
        end = at;
    }
    return start ? text_of("%.*s", (int)(end - start), start) : "";
}

static void check_fits(const char *frame, size_t columns, size_t lines)
{
    assert_lacks(frame, "\033");
    cr_assert_eq(count_of(frame, "\n") + 1, lines, "%s", frame);
    for (const char *line = frame; *line; line = text_next_line(line))
        cr_assert_leq(text_width(text_of("%.*s", (int)strcspn(line, "\r"), line)), columns, "%s",
                      frame);
}

static void check_leaves_it_as_it_was(Terminal *terminal, const char *key)
{
    struct termios modes;
    cr_assert(tcgetattr(terminal->slave, &modes) == 0 && !(modes.c_lflag & ECHO));
    cr_assert_eq(write(terminal->master, key, 1), 1);
    WAIT_UNTIL(strstr(read_on(terminal), LEAVE));
    cr_assert_eq(end_program(terminal->pid, 0), 0);
    cr_assert_str_eq(strstr(read_on(terminal), LEAVE), LEAVE);
    cr_assert(tcgetattr(terminal->slave, &modes) == 0 && modes.c_lflag & ECHO &&
              modes.c_lflag & ICANON);
    close(terminal->master);
    close(terminal->slave);
    buffer_free(&terminal->seen);
}

static void fill(const Server *server)
{
    const char *site = "pools: [{name: array}]\nworkloads:\n";
    for (int i = 0; i < 30; i++)
        site = text_of("%s  - {name: w%d, pool: array, slo: {latency: 10ms}}\n", site, i);
    site_apply(text_of("%s  - {name: " LONG_NAME ", pool: array, slo: {latency: 10ms}}", site));
    send_samples(server, NULL, "workload,iops,latency_ms", "w7,900,2", (Beat){-600, 0, 300});
    send_samples(server, NULL, "workload,iops,latency_ms", "w8,1,99", (Beat){-DAY, -DAY + 1, 1});
    send_samples(server, NULL, "workload,iops,latency_ms", LONG_NAME ",10,25",
                 (Beat){-600, 0, 300});
}

static void let_go_on(const char *pid)
{
    kill((pid_t)strtol(pid, NULL, 10), SIGCONT);
}

Test(top, on_a_terminal_it_fits_follows_its_size_outlasts_the_server_and_leaves_no_trace)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    fill(&server);
    setenv("NO_COLOR", "1", 1);
    Terminal plain = top_on_terminal(50, 12);
    WAIT_UNTIL(*last_frame(&plain));
    check_fits(last_frame(&plain), 50, 12);
    assert_contains(last_frame(&plain), "données…-name-07  missed");
    assert_contains(last_frame(&plain), "4 of 31 workloads");
    cr_assert(ioctl(plain.master, TIOCSWINSZ, &(struct winsize){30, 120}) == 0);
    WAIT_UNTIL(strstr(last_frame(&plain), "22 of 31 workloads"));
    check_fits(last_frame(&plain), 120, 30);
    server_stop(&server);
    WAIT_UNTIL(strstr(last_frame(&plain), "Trying again: cannot reach the server"));
    assert_contains(last_frame(&plain), "missed");
    server_start_again(&server);
    WAIT_UNTIL(strstr(last_frame(&plain), "q quits"));
    check_leaves_it_as_it_was(&plain, "q");

    unsetenv("NO_COLOR");
    Terminal coloured = top_on_terminal(80, 24);
    WAIT_UNTIL(strstr(last_frame(&coloured), "\033[31mmissed"));
    on_test_end(let_go_on, text_of("%d", server.pid));
    kill(server.pid, SIGSTOP); /* a server that hangs does not hold the keys up */
    sleep_seconds(0.3);
    check_leaves_it_as_it_was(&coloured, "\003");
    kill(server.pid, SIGCONT);
}

Test(top, in_a_pipe_it_prints_whole_frames_with_the_worst_first)
{
    unsetenv("COLUMNS");
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("top"), "No samples yet");
    fill(&server);
    const char *frame = output_of(HEADROOM("top"));
    assert_lacks(frame, "\033");
    assert_contains(frame, "1 goal missed, 0 held back, 2 of 31 fresh");
    assert_contains(frame, "Throughput\n" LONG_NAME "  missed");
    assert_contains(strstr(frame, "\nw7"), "was missed");
    cr_assert_eq(count_of(frame, "no data"), 28);
    cr_assert_eq(count_of(output_of(HEADROOM("top", "--count=3", "--interval=100ms")), "UTC"), 3);
    AUTO_JSON json_t *now = json_of(HEADROOM("top", "--json"));
    cr_assert_eq(json_array_size(json_object_get(now, "workloads")), 31);
    assert_refused(HEADROOM("top", "--count", "0"), 2, "--count \"0\"");
    assert_refused(HEADROOM("top", "--interval", "2"), 2, "has no unit");
    server_stop(&server);
    assert_refused(HEADROOM("top"), 1, "cannot reach the server");
}
