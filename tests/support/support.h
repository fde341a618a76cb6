/* What tests in every folder share: scratch files, and running the real programs. */
#pragma once

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/threads.h"

#define assert_contains(text, part)                                                                \
    cr_assert(strstr((text), (part)), "\"%s\" is not in:\n%s", (part), (text))
#define assert_lacks(text, part)                                                                   \
    cr_assert(!strstr((text), (part)), "\"%s\" is in:\n%s", (part), (text))

#define assert_near(value, expected, share)                                                        \
    do {                                                                                           \
        double got_ = (double)(value), wanted_ = (double)(expected);                               \
        cr_assert(fabs(got_ - wanted_) <= (share)*fabs(wanted_), "%s is %.9g, not %.9g", #value,   \
                  got_, wanted_);                                                                  \
    } while (0)

/* A path in this test's own folder. The folder and the text last until the test ends. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const char *text);
const char *scratch_bytes(const char *name, const void *bytes, size_t length);

/* Formatted text that lasts until the test ends. */
const char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *repeated(const char *text, size_t times); /* likewise */
/* "" if it cannot be read. It lasts until the test ends. */
const char *text_in(const char *path);
const char *scratch_folder(const char *name);
/* A shell script, ready to run. In it, $here is the scratch folder. */
const char *scratch_script(const char *name, const char *body);
/* Runs when the test ends, however it does, last first, and before the scratch folder goes. */
void on_test_end(void (*undo)(const char *argument), const char *argument);

/* Prints the end of every scratch file named *.log. */
void print_logs(void);

/* Polls until the condition holds. The limit is for a failure to end; no test is timed by it. */
#define WAIT_UNTIL(condition)                                                                      \
    for (double give_up_s = monotonic_seconds() + 90; !(condition); sleep_seconds(0.05))           \
    cr_assert(monotonic_seconds() < give_up_s || (print_logs(), false), "never so: %s", #condition)

typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    char *out, *err;
} Run;

/* Runs a program to its end, with no shell. `argv` ends with NULL. */
Run run_program(const char *const *argv);
void run_free(Run *run);

/* AUTO(run_free) Run run = HEADROOM("plan", path, "--json"); */
#define HEADROOM(...) run_program((const char *const[]){(BIN_DIR "/headroom"), __VA_ARGS__, NULL})

#define HEADROOM_AGENT(...)                                                                        \
    run_program((const char *const[]){(BIN_DIR "/headroom-agent"), __VA_ARGS__, NULL})

/* Runs a program beside the test, with its output added to the scratch file NAME.log. */
pid_t start_program(const char *name, const char *const *argv);
#define START(name, ...) start_program((name), (const char *const[]){__VA_ARGS__, NULL})
pid_t fork_program(void); /* as fork, for a child that is ended in the same way */
/* With signal 0 it only waits. Gives the status as Run has it. What is left is killed at the end.
 */
int end_program(pid_t pid, int signal_number);

size_t count_of(const char *text, const char *part);

/* Asserts that the run ended well, and gives its output, which lasts until the test ends. */
const char *output_of(Run run);
/* Asserts that the run ended well, and gives its output as JSON. It frees the run. */
json_t *json_of(Run run);
/* Asserts the exit status, that standard error has `part`, and that nothing else was printed. */
void assert_refused(Run run, int status, const char *part);
/* Asserts that it ended well and printed `part`. Both free the run. */
void assert_prints(Run run, const char *part);

/* What examples/generate_history.c prints, ending at `end`, as a scratch file. */
const char *generated_history(const char *name, const char *end);
