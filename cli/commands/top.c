#include <math.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/screen.h"
#include "cli/top_view.h"
#include "common/memory.h"
#include "common/threads.h"
#include "common/units.h"

#define USUAL_INTERVAL_S 2.0
#define SHORTEST_INTERVAL_S 0.1
#define RETRY_S 0.5
#define PATIENCE_S 120.0 /* of a pipe, for a server that is restarting */

static bool read_options(const Arguments *arguments, double *interval_s, double *count,
                         Error *error)
{
    const char *interval = argument(arguments, "interval"), *frames = argument(arguments, "count");
    if (interval && !duration_parse(interval, interval_s, error))
        return error_at(error, "--interval");
    if (*interval_s < SHORTEST_INTERVAL_S || *interval_s > DAY)
        return bad_input(error, "--interval \"%s\" is not from 100ms to 1d", interval);
    return !frames || (number_parse(frames, count) && *count >= 1 && *count == floor(*count)) ||
           bad_input(error, "--count \"%s\" is not a whole number above 0", frames);
}

/* The screen ends the process. While the server is away, the last frame stays, and says so. */
_Noreturn static void watch(const Arguments *arguments, json_t *now, double interval_s)
{
    AUTO_FREE char *trouble = NULL;
    screen_take_over();
    for (double due_s = monotonic_seconds() + interval_s;;) {
        top_print_within(now, screen_begin_frame(), trouble);
        screen_end_frame();
        screen_wait(fmax(due_s - monotonic_seconds(), 0));
        if (monotonic_seconds() < due_s)
            continue;
        Error error = {0};
        json_t *next = client_get(arguments, "now", &error);
        free(trouble);
        trouble = next ? NULL : format_text("Trying again: %s", error.message);
        json_decref(next ? now : NULL);
        now = next ? next : now;
        due_s = monotonic_seconds() + (next ? interval_s : RETRY_S);
    }
}

static json_t *ask_patiently(const Arguments *arguments, Error *error)
{
    double give_up_s = monotonic_seconds() + PATIENCE_S;
    for (bool has_said = false;; has_said = true, sleep_seconds(RETRY_S)) {
        json_t *now = client_get(arguments, "now", error);
        if (now || error->kind != ERROR_FAILED || monotonic_seconds() > give_up_s)
            return now;
        if (!has_said)
            fprintf(stderr, "Trying again: %s\n", error->message);
    }
}

static bool run(const Arguments *arguments, Error *error)
{
    double interval_s = USUAL_INTERVAL_S, count = 1;
    if (!read_options(arguments, &interval_s, &count, error))
        return false;
    AUTO_JSON json_t *now = client_get(arguments, "now", error);
    if (now && screen_is_available() && !argument(arguments, "count") &&
        !argument(arguments, "json"))
        watch(arguments, now, interval_s);
    for (size_t printed = 1; now; printed++) {
        if (!printed_as_json(arguments, now)) {
            fputs(printed > 1 ? "\n" : "", stdout);
            top_print(now);
        }
        if (fflush(stdout) != 0)
            return fail(error, "cannot write to standard output");
        if ((double)printed >= count)
            return true;
        sleep_seconds(interval_s);
        json_decref(now);
        now = ask_patiently(arguments, error);
    }
    return false;
}

const Command top_command = {
    .name = "top",
    .operands = "",
    .summary = "watch pools and workloads live, with the worst first",
    .details = "On a terminal it redraws until you press q or Ctrl-C. In a pipe, or with --json,\n"
               "it prints one frame with every row. A state such as \"was missed\" comes of a\n"
               "sample that is no longer fresh.",
    .examples = "headroom top\n"
                "headroom top --count 30 --interval 10s > top.log",
    .options =
        (const Option[]){{"interval", "DURATION", "between frames (default: 2s)"},
                         {"count", "N", "print so many frames, one below the other, and end"},
                         {0}},
    .run = run,
};
