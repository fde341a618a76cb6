#include "cli/watch.h"

#include <math.h>
#include <time.h>

#include "cli/plan_id.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/threads.h"
#include "common/views/execution_tables.h"

#define POLL_S 0.5
#define PATIENCE_S 120.0 /* for a server that is restarting */

static bool has_changed(const json_t *before, const json_t *row)
{
    double tenths = floor(10 * json_get_figure(row, "progress"));
    if (!before)
        return json_get_text(row, "note") != NULL;
    return !text_equal(json_get_text(before, "state"), json_get_text(row, "state")) ||
           !text_equal(json_get_text(before, "note"), json_get_text(row, "note")) ||
           tenths > floor(10 * json_get_figure(before, "progress"));
}

static void print_changes(const json_t *before, const json_t *json)
{
    const char *stage = NULL;
    double share = 0;
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(json, "execution"), index, row) {
        AUTO(action_free)
        Action action = action_from_json(json_array_get(json_object_get(json, "actions"), index));
        AUTO_FREE char *deed = action_phrase(&action);
        const char *note = json_get_text(row, "note");
        if (action.kind == ACTION_MIGRATE && json_get_figure(row, "progress") >= 0) {
            stage = "moving";
            share = json_get_figure(row, "progress");
        }
        if (!has_changed(json_array_get(json_object_get(before, "execution"), index), row))
            continue;
        progress_clear();
        printf("%.8s  No. %zu, %s: %s%s%s\n", time_rfc3339(time(NULL)).text + 11, index + 1, deed,
               execution_state(row, &action).text, note ? "; " : "", note ? note : "");
    }
    fflush(stdout);
    if (stage)
        progress_step(&terminal_progress, stage, share, &(Error){0});
}

json_t *plan_watch(const Arguments *arguments, const char *id, Error *error)
{
    AUTO_JSON json_t *last = NULL;
    for (double heard_s = 0;; sleep_seconds(POLL_S)) {
        json_t *plan = plan_call(arguments, id, NULL, error);
        if (!plan && last && error->kind == ERROR_FAILED &&
            monotonic_seconds() - heard_s < PATIENCE_S) {
            progress_announce("waiting for the server");
            continue;
        }
        if (plan && !argument(arguments, "json"))
            print_changes(last, plan);
        if (!json_get_count(plan, "unfinished") &&
            !text_equal(json_get_text(plan, "state"), "planning"))
            return plan;
        json_decref(last);
        last = plan;
        heard_s = monotonic_seconds();
    }
}
