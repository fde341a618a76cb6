/* What tests in every folder share: scratch files, and running the real programs. */
#pragma once

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"

#define assert_contains(text, part)                                                                \
    cr_assert(strstr((text), (part)), "\"%s\" is not in:\n%s", (part), (text))
#define assert_lacks(text, part)                                                                   \
    cr_assert(!strstr((text), (part)), "\"%s\" is in:\n%s", (part), (text))

#define assert_near(value, expected, share)                                                        \
    cr_assert(fabs((value) - (expected)) <= (share)*fabs((double)(expected)),                      \
              "%s is %.9g, not %.9g", #value, (double)(value), (double)(expected))

/* A path in this test's own folder. The folder and the text last until the test ends. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const char *text);
const char *scratch_bytes(const char *name, const void *bytes, size_t length);

typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    char *out, *err;
} Run;

/* Runs a program to its end, with no shell. `argv` ends with NULL. */
Run run_program(const char *const *argv);
void run_free(Run *run);

/* AUTO(run_free) Run run = HEADROOM("plan", path, "--json"); */
#define HEADROOM(...) run_program((const char *const[]){(BIN_DIR "/headroom"), __VA_ARGS__, NULL})

/* Seeded randomness, the same on every machine. */
typedef struct {
    unsigned long long state;
} Random;

double random_between(Random *random, double low, double high);
double random_normal(Random *random);

/* Asserts that the run ended well, and gives its output as JSON. It frees the run. */
json_t *json_of(Run run);
/* Asserts the exit status, that standard error has `part`, and that nothing else was printed. */
void assert_refused(Run run, int status, const char *part);
/* Asserts that it ended well and printed `part`. Both free the run. */
void assert_prints(Run run, const char *part);

/* What examples/generate_history.c prints, ending at `end`, as a scratch file. */
const char *generated_history(const char *name, const char *end);
