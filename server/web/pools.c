/* The first page: what needs a person, and the state of each pool and workload. */
#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "common/views/sheet.h"
#include "server/overview.h"
#include "server/web/page.h"

#define REFRESH_S "15"
enum { MOST_ROWS = 200 };

static const Column pool_columns[] = {{"name", "Pool", CELL_NAME, false},
                                      {"verdict", "State", CELL_VERDICT, false},
                                      {"workloads", "Workloads", CELL_NUMBER, false},
                                      {"iops", "IOPS", CELL_NUMBER, false},
                                      {"bytes_per_second", "Each second", CELL_SIZE, false},
                                      {"latency_ms", "Latency", CELL_MS, false},
                                      {"busy", "Busy", CELL_SHARE, false},
                                      {"used_bytes", "Used", CELL_SIZE, false},
                                      {"capacity_bytes", "Of", CELL_SIZE, false},
                                      {"control", "Live control", CELL_NAME, false},
                                      {0}};

static const Column workload_columns[] = {{"name", "Workload", CELL_NAME, false},
                                          {"verdict", "State", CELL_VERDICT, false},
                                          {"pool", "Pool", CELL_NAME, false},
                                          {"iops", "IOPS", CELL_NUMBER, false},
                                          {"bytes_per_second", "Each second", CELL_SIZE, false},
                                          {"latency_ms", "Latency", CELL_MS, false},
                                          {"goal", "Goal", CELL_NAME, false},
                                          {"limit_iops", "Limit", CELL_NUMBER, false},
                                          {0}};

/* An old sample says how things were, so it gets no colour, and says its age. */
static void put_state(json_t *row, Severity severity, const char *state)
{
    double age = json_get_figure(row, "age_seconds");
    if (isnan(age))
        row_put_verdict(row, SEVERITY_NONE, "no samples");
    else if (json_get_flag(row, "fresh"))
        row_put_verdict(row, severity, state);
    else
        row_put_verdict(row, SEVERITY_NONE,
                        phrase("%s, %s ago", state, duration_phrase(age).text).text);
}

static void judge_pool(json_t *row)
{
    size_t missed = json_get_count(row, "goals_missed");
    const char *controller = json_get_text(row, "controller");
    put_state(row, missed ? SEVERITY_CRITICAL : SEVERITY_OK,
              missed ? phrase("%zu goal%s missed", missed, plural(missed)).text : "no goal missed");
    if (controller && !text_equal(controller, "none"))
        json_put_text(row, "control",
                      phrase("%s, %s", controller, json_get_text(row, "mode")).text);
}

static void judge_workload(json_t *row)
{
    const json_t *met = json_object_get(row, "goal_met");
    double goal_ms = json_get_figure(row, "goal_ms"),
           percentile = json_get_figure(row, "goal_percentile");
    if (json_is_false(met))
        put_state(row, SEVERITY_CRITICAL, "goal missed");
    else if (json_get_flag(row, "throttled"))
        put_state(row, SEVERITY_WARNING, "throttled");
    else
        put_state(row, met ? SEVERITY_OK : SEVERITY_NONE,
                  met                              ? "goal met"
                  : !json_get_flag(row, "in_site") ? "not in the site"
                  : isnan(goal_ms)                 ? "no goal"
                                                   : "no latency");
    if (!isnan(goal_ms))
        json_put_text(row, "goal",
                      phrase(isnan(percentile) ? "%s ms" : "%s ms p%g", number_phrase(goal_ms).text,
                             percentile)
                          .text);
}

static void add_sheet(Buffer *page, const char *heading, const Column *columns, const json_t *all,
                      void (*judge)(json_t *row))
{
    AUTO_JSON json_t *rows = json_array();
    for (size_t i = 0; i < MOST_ROWS && i < json_array_size(all); i++) {
        judge(json_array_get(all, i));
        json_array_append(rows, json_array_get(all, i));
    }
    Phrase align;
    AUTO(table_free) Table table = sheet_table(columns, rows, &align);
    html_add(page, "<h2>%s</h2>\n", heading);
    html_table(page, &table, NULL);
    if (json_array_size(all) > MOST_ROWS)
        html_add(page, "<p class=\"faint\">These are the worst %zu of %zu.</p>\n",
                 (size_t)MOST_ROWS, json_array_size(all));
}

static void add_attention(Buffer *page, const json_t *now)
{
    size_t index;
    const json_t *item;
    if (json_get_flag(now, "paused"))
        buffer_add(
            page,
            "<p class=\"note\">Automation is paused, until <code>headroom resume</code>.</p>\n");
    json_array_foreach (json_object_get(now, "plans_waiting"), index, item)
        html_add(
            page, "<p class=\"note\"><a href=\"/plans/%s\">Plan %s</a> is waiting for %s.</p>\n",
            json_get_text(item, "plan"), json_get_text(item, "plan"),
            text_equal(json_get_text(item, "needs"), "approval") ? "approval" : "a person to act");
    json_array_foreach (json_object_get(now, "pools"), index, item) {
        AUTO(sentences_free) Sentences alerts = {0};
        json_get_sentences(item, "alerts", &alerts);
        html_notes(page, "alert", "", &alerts);
    }
}

static void add_totals(Buffer *page, const json_t *now)
{
    size_t index, fresh = 0, missed = 0, throttled = 0;
    const json_t *workloads = json_object_get(now, "workloads"), *workload;
    json_array_foreach (workloads, index, workload) {
        bool is_fresh = json_get_flag(workload, "fresh");
        fresh += is_fresh;
        missed += is_fresh && json_is_false(json_object_get(workload, "goal_met"));
        throttled += is_fresh && json_get_flag(workload, "throttled");
    }
    buffer_add(page, "<div class=\"tiles\">\n");
    html_tile(page, fresh < json_array_size(workloads) ? TONE_WARNING : TONE_PLAIN,
              phrase("%zu of %zu", fresh, json_array_size(workloads)).text,
              "workloads have fresh samples");
    html_tile(page,
              missed  ? TONE_BAD
              : fresh ? TONE_GOOD
                      : TONE_FAINT,
              fresh ? phrase("%zu", missed).text : "-", "missing their goal now");
    html_tile(page, TONE_PLAIN, fresh ? phrase("%zu", throttled).text : "-", "throttled now");
    buffer_add(page, "</div>\n");
}

json_t *show_pools(Call *call, Error *error)
{
    AUTO_JSON json_t *now = overview_read(call->db, error);
    Buffer page = {0};
    if (!now)
        return NULL;
    page_begin(&page, call, "Pools", "/");
    html_add(&page,
             "<h1>Pools and workloads</h1>\n<p class=\"faint\">From the last samples, as of %s "
             "UTC.</p>\n",
             moment_phrase(json_get_time(now, "time")).text);
    add_attention(&page, now);
    if (json_array_size(json_object_get(now, "workloads"))) {
        add_totals(&page, now);
        add_sheet(&page, "Pools", pool_columns, json_object_get(now, "pools"), judge_pool);
        add_sheet(&page, "Workloads", workload_columns, json_object_get(now, "workloads"),
                  judge_workload);
    } else {
        buffer_add(
            &page,
            "<p class=\"card\">The server has nothing yet. Give it a site with <code>headroom "
            "apply "
            "SITE</code>, and samples with <code>headroom import FILE</code> or an agent.</p>\n");
    }
    call_header(call, "Refresh", REFRESH_S);
    return page_finish(&page, call);
}
