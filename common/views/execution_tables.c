#include "common/views/execution_tables.h"

#include <math.h>

#include "common/memory.h"
#include "common/names.h"
#include "common/units.h"

/* A plan can have thousands of throttles. In a longer one, only those that matter get a row. */
enum { ALL_ROWS = 20 };

Phrase execution_state(const json_t *row, const Action *action)
{
    double progress = json_get_figure(row, "progress");
    return action->kind == ACTION_MIGRATE && progress >= 0
               ? phrase("%s, %.0f%%", json_get_text(row, "state"), floor(100 * progress))
               : phrase("%s", json_get_text(row, "state"));
}

static void add_row(Table *table, size_t index, const Action *action, Time time, const char *state,
                    const char *note)
{
    AUTO_FREE char *deed = action_phrase(action);
    TABLE_ROW(table, phrase("%zu", index + 1).text, moment_phrase(time).text, deed, state, note);
}

static void count_under(json_t *counts, const char *key)
{
    json_object_set_new(counts, key, json_integer((json_int_t)json_get_count(counts, key) + 1));
}

static void note_others(json_t *counts, Sentences *notes)
{
    const char *key;
    const json_t *count;
    json_object_foreach (counts, key, count)
        sentences_add(notes, "Throttles not listed, %s: %s", key, figure_cell(counts, key).text);
}

Table execution_table(const json_t *json, const Plan *plan, Sentences *notes)
{
    const json_t *rows = json_object_get(json, "execution");
    Table table = {.align = "rlwlw"};
    AUTO_JSON json_t *others = json_object();
    if (!rows)
        return table;
    TABLE_ROW(&table, "No.", "Due (UTC)", "Action", "State", "Note");
    for (size_t i = 0; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        const json_t *row = json_array_get(rows, i);
        const char *state = json_get_text(row, "state"), *note = json_get_text(row, "note");
        if (plan->action_count <= ALL_ROWS || action->kind != ACTION_THROTTLE ||
            text_equal(state, "running") || text_equal(state, "failed") ||
            (text_equal(state, "pending") && note))
            add_row(&table, i, action, action->start, execution_state(row, action).text, note);
        else
            count_under(others, state);
    }
    note_others(others, notes);
    return table;
}

static char *dry_run_note(const json_t *row, const Action *action)
{
    if (!json_get_flag(row, "would_run"))
        return copy_text(json_get_text(row, "note"));
    Buffer note = {0};
    size_t index;
    const json_t *number;
    buffer_format(&note, "on %s", json_get_text(row, "host"));
    json_array_foreach (json_object_get(row, "needs"), index, number)
        buffer_format(&note, ", %s%d", index ? "" : "after No. ", (int)json_integer_value(number));
    if (json_get_time(row, "earliest") > action->start + MINUTE)
        buffer_format(&note, "; it was planned for %s", moment_phrase(action->start).text);
    return buffer_take(&note);
}

Table dry_run_table(const json_t *json, const Plan *plan, Sentences *notes)
{
    Table table = {.align = "rlwlw"};
    AUTO(names_free) Names shown = {0};
    AUTO_JSON json_t *others = json_object();
    TABLE_ROW(&table, "No.", "From (UTC)", "Action", "Would", "Note");
    for (size_t i = 0; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        const json_t *row = json_array_get(json_object_get(json, "dry_run"), i);
        bool runs = json_get_flag(row, "would_run");
        AUTO_FREE char *note = dry_run_note(row, action);
        AUTO_FREE char *likeness =
            format_text("%s\n%s", action->workload ? action->workload : "", note);
        size_t before = shown.count;
        if (plan->action_count <= ALL_ROWS || action->kind != ACTION_THROTTLE ||
            names_add(&shown, likeness) == before)
            add_row(&table, i, action, json_get_time(row, "earliest"), runs ? "run" : "not run",
                    note);
        else
            count_under(others, runs ? "which would run" : "which would not");
    }
    note_others(others, notes);
    return table;
}

static void add_comparison(Table *table, const char *label, double without, double with,
                           const json_t *observed, const char *key)
{
    TABLE_ROW(table, label, number_phrase(without).text, number_phrase(with).text,
              figure_cell(observed, key).text);
}

Table observed_table(const json_t *json, const Plan *plan, Sentences *notes)
{
    const json_t *observed = json_object_get(json, "observed");
    const Outcome *without = &plan->without_action, *with = &plan->with_plan;
    Time until = json_get_time(observed, "until");
    Table table = {.align = "wrrr"};
    if (until == NO_TIME)
        return table;
    TABLE_ROW(&table, "", "do nothing", "predicted", "observed");
    add_comparison(&table, "Hours with a latency goal missed", without->hours_missed,
                   with->hours_missed, observed, "hours_missed");
    add_comparison(&table, "Hours held below a promised rate", without->hours_held,
                   with->hours_held, observed, "hours_held");
    add_comparison(&table, "Utility lost", without->loss, with->loss, observed, "loss");
    AUTO(buffer_free) Buffer note = {0};
    if (until < plan->end)
        buffer_format(&note, "The predictions are for all %s; the first %s is observed. ",
                      duration_phrase((double)(plan->end - plan->start)).text,
                      duration_phrase((double)(until - plan->start)).text);
    buffer_format(&note, "Samples cover %s of that time.",
                  percent_cell(json_get_figure(observed, "coverage")).text);
    sentences_add(notes, "%s", note.data);
    return table;
}
