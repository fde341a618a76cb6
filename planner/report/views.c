#include "planner/report/views.h"

#include "common/memory.h"
#include "common/units.h"
#include "common/views/html.h"
#include "common/views/svg.h"
#include "common/views/text_chart.h"

static char *period_text(const json_t *json)
{
    Time from = json_get_time(json, "from"), to = json_get_time(json, "to");
    return format_text("%s UTC (%s)", span_phrase(from, to, END_OF_TIME).text,
                       duration_phrase((double)(to - from)).text);
}

void report_print(const Report *report, const json_t *json, FILE *out)
{
    const json_t *rows = json_object_get(json, "rows"), *charts = json_object_get(json, "charts");
    AUTO(sentences_free) Sentences notes = {0};
    AUTO_FREE char *period = period_text(json);
    AUTO_FREE char *title = format_text("%s, %s", report->title, period);
    Phrase align;
    AUTO(table_free) Table table = sheet_table(report->columns, rows, &align);
    json_get_sentences(json, "notes", &notes);
    paragraph_print(out, "", title);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(out, "Note: ", notes.items[i]);
    fputc('\n', out);
    if (!json_array_size(rows)) {
        paragraph_print(out, "", report->if_empty);
        return;
    }
    table_print(&table, out);
    fputc('\n', out);
    if (json_array_size(charts)) {
        text_chart_print(json_array_get(charts, 0), out);
        fputc('\n', out);
    }
    paragraph_print(out, "", report->explanation);
}

void report_page_heading(Buffer *page, const Report *report, const json_t *json)
{
    AUTO_FREE char *period = json ? period_text(json) : NULL;
    html_add(page, "<h1>%s</h1>\n<p class=\"faint\">%s</p>\n", report->title, period);
}

void report_page_body(Buffer *page, const Report *report, const json_t *json)
{
    const json_t *rows = json_object_get(json, "rows"), *chart;
    AUTO(sentences_free) Sentences notes = {0};
    Phrase align;
    AUTO(table_free) Table table = sheet_table(report->columns, rows, &align);
    size_t index;
    json_get_sentences(json, "notes", &notes);
    html_notes(page, "note", "", &notes);
    if (!json_array_size(rows)) {
        html_add(page, "<p>%s</p>\n", report->if_empty);
        return;
    }
    html_table(page, &table, NULL);
    html_add(page, "<p class=\"faint\">%s</p>\n<div class=\"charts\">\n", report->explanation);
    json_array_foreach (json_object_get(json, "charts"), index, chart)
        svg_chart(page, chart);
    buffer_add(page, "</div>\n");
}

char *report_page(const Report *report, const json_t *json)
{
    Buffer page = {0};
    html_begin(&page, report->title);
    buffer_add(&page, "<main>\n");
    report_page_heading(&page, report, json);
    report_page_body(&page, report, json);
    buffer_add(&page, "</main>\n");
    html_end(&page);
    return buffer_take(&page);
}
