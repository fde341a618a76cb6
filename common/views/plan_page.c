#include "common/views/plan_page.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "common/views/chart.h"
#include "common/views/execution_tables.h"
#include "common/views/html.h"
#include "common/views/plan_tables.h"
#include "common/views/svg.h"

/* Below this share of its capacity throughout, a pool's space is not worth a picture. */
#define NOTABLE_SPACE 0.8

void plan_page_heading(Buffer *page, const json_t *json, const Plan *plan)
{
    AUTO_FREE char *title = plan_title(plan);
    html_add(page, "<h1>%s</h1>\n<p class=\"faint\">%s UTC.", title,
             span_phrase(plan->start, plan->end, plan->end - plan->start).text);
    if (plan->state)
        html_add(page, " State: <b id=\"state\">%s</b>.", plan->state);
    if (json_get_text(json, "cause"))
        html_add(page, " The server made this plan because %s.", json_get_text(json, "cause"));
    buffer_add(page, "</p>\n");
    if (json_get_text(json, "failure"))
        html_add(page, "<p class=\"alert\">This plan has failed: %s.</p>\n",
                 json_get_text(json, "failure"));
    if (json_get_text(json, "stale_because"))
        html_add(page, "<p class=\"note\">This plan is stale: %s.</p>\n",
                 json_get_text(json, "stale_because"));
    html_notes(page, "note", "Warning: ", &plan->warnings);
    html_notes(page, "note", "What if: ", &plan->what_if);
}

static void add_gist(Buffer *page, const Plan *plan)
{
    const Outcome *without = &plan->without_action, *with = &plan->with_plan;
    double gain = without->loss - with->loss - plan->spend;
    buffer_add(page, "<div class=\"tiles\">\n");
    html_tile(page, without->loss > 0 ? TONE_BAD : TONE_PLAIN, number_phrase(without->loss).text,
              plan->real_money ? "lost if nothing is done" : "utility lost if nothing is done");
    html_tile(page, TONE_PLAIN, number_phrase(with->loss).text, "lost with this plan");
    html_tile(page, TONE_PLAIN, number_phrase(plan_prices(plan)).text,
              phrase("in purchases, of a budget of %s", number_phrase(plan->budget).text).text);
    /* Made-up utility less real prices would be a figure that means nothing. */
    if (plan->real_money)
        html_tile(page, gain > 0 ? TONE_GOOD : TONE_PLAIN, number_phrase(fabs(gain)).text,
                  gain < 0 ? "worse off, after all costs" : "better off, after all costs");
    html_tile(
        page, with->hours_missed < without->hours_missed ? TONE_GOOD : TONE_PLAIN,
        phrase("%s h", number_phrase(with->hours_missed).text).text,
        phrase("of missed goals, against %s h", number_phrase(without->hours_missed).text).text);
    buffer_add(page, "</div>\n");
}

static json_t *course_chart(const json_t *course, const char *title, const char *unit, double limit)
{
    return chart_new(title, unit, json_get_time(course, "start"),
                     (Time)json_get_count(course, "step_seconds"), limit);
}

static void add_series(json_t *chart, SeriesRole role, const char *label, const json_t *from,
                       const char *key)
{
    chart_add(chart, role, label, json_incref(json_object_get(from, key)));
}

static void add_costs(Buffer *page, const json_t *course, const Plan *plan)
{
    AUTO(table_free) Table table = plan_costs_table(plan, "");
    buffer_add(page, "<h2>With and without the plan</h2>\n<div class=\"charts\">\n");
    if (course) {
        AUTO_JSON json_t *chart = course_chart(course, "Expected loss, adding up", "", NAN);
        add_series(chart, SERIES_MAIN, "with this plan", course, "loss");
        add_series(chart, SERIES_BASELINE, "if nothing is done", course, "loss_without_action");
        if (plan->spend > 0 && plan->real_money)
            add_series(chart, SERIES_EXTRA, "plus its spend", course, "cost");
        svg_chart(page, chart);
    }
    html_table(page, &table, NULL);
    buffer_add(page, "</div>\n");
}

static void add_schedule(Buffer *page, const Plan *plan)
{
    AUTO(table_free) Table table = plan_schedule_table(plan, "");
    buffer_add(page, "<h2>What to do, and when</h2>\n");
    if (plan->action_count) {
        svg_timeline(page, plan);
        html_table(page, &table, NULL);
    } else {
        html_add(page, "<p>%s</p>\n", plan_why_idle(plan));
    }
    html_notes(page, "alert", "Not solved: ", &plan->problems);
    if (plan->nearest_risk)
        html_add(page, "<p class=\"note\"><b>Nearest risk: </b>%s</p>\n", plan->nearest_risk);
}

static void add_part(Buffer *page, const char *heading, PlanTable *part, const json_t *json,
                     const Plan *plan)
{
    AUTO(sentences_free) Sentences notes = {0};
    AUTO(table_free) Table table = part(json, plan, &notes);
    if (!table.cell_count)
        return;
    html_add(page, "<h2>%s</h2>\n", heading);
    html_table(page, &table, NULL);
    html_notes(page, "faint", "", &notes);
}

static bool reaches(const json_t *values, double level)
{
    size_t index;
    const json_t *value;
    json_array_foreach (values, index, value)
        if (json_is_number(value) && json_number_value(value) >= level)
            return true;
    return false;
}

/* `key` is "load" or "space". */
static void add_pool_chart(Buffer *page, const json_t *course, const json_t *pool, const char *key,
                           double notable)
{
    Phrase without = phrase("%s_without_action", key);
    if (!reaches(json_object_get(pool, key), notable) &&
        !reaches(json_object_get(pool, without.text), notable))
        return;
    AUTO_FREE char *title = format_text("%s: %s", json_get_text(pool, "name"), key);
    AUTO_JSON json_t *chart = course_chart(course, title, "%", 1);
    add_series(chart, SERIES_MAIN, "with this plan", pool, key);
    add_series(chart, SERIES_BASELINE, "if nothing is done", pool, without.text);
    add_series(chart, SERIES_HIGH, "in a busy week", pool, phrase("%s_high", key).text);
    svg_chart(page, chart);
}

static void add_pools(Buffer *page, const json_t *course)
{
    size_t index;
    const json_t *pool;
    buffer_add(page, "<h2>Each pool's forecast against its limit</h2>\n");
    if (!course) {
        buffer_add(page, "<p class=\"faint\">This plan was stored without its forecasts.</p>\n");
        return;
    }
    buffer_add(page, "<p class=\"faint\">Load is the peak of demand, before any throttle. At 100% "
                     "the first goal on the pool is missed.</p>\n<div class=\"charts\">\n");
    json_array_foreach (json_object_get(course, "pools"), index, pool) {
        add_pool_chart(page, course, pool, "load", 0);
        add_pool_chart(page, course, pool, "space", NOTABLE_SPACE);
    }
    buffer_add(page, "</div>\n");
    if (json_get_count(course, "pools_left_out"))
        html_add(page, "<p class=\"faint\">%zu pools with more room than these are left out.</p>\n",
                 json_get_count(course, "pools_left_out"));
}

void plan_page_body(Buffer *page, const json_t *json, const Plan *plan)
{
    const json_t *course = json_object_get(json, "course");
    AUTO(sentences_free) Sentences remarks = plan_remarks(plan);
    course = json_object_size(course) ? course : NULL;
    add_gist(page, plan);
    html_notes(page, "faint", "", &remarks);
    add_costs(page, course, plan);
    add_schedule(page, plan);
    add_part(page, "How it is going", execution_table, json, plan);
    add_part(page, "Predicted and observed", observed_table, json, plan);
    add_pools(page, course);
}

char *plan_page(const json_t *json, const Plan *plan)
{
    Buffer page = {0};
    AUTO_FREE char *title = plan_title(plan);
    html_begin(&page, title);
    buffer_add(&page, "<main>\n");
    plan_page_heading(&page, json, plan);
    plan_page_body(&page, json, plan);
    buffer_add(&page, "</main>\n");
    html_end(&page);
    return buffer_take(&page);
}
