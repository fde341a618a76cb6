/* Each report as a page, with a form for its period. */
#include "common/memory.h"
#include "planner/report/views.h"
#include "server/web/page.h"

static void add_form(Buffer *page, const Call *call, const Report *report)
{
    Phrase usual = phrase("%dd", (int)(report->usual_length / DAY));
    buffer_add(page, "<form class=\"card\">");
    if (report->subject == OF_FUTURE)
        page_add_field(page, call, "next", "The next", usual.text);
    else
        page_add_field(page, call, "last", "The last", usual.text);
    page_add_field(page, call, "from", "Or from (UTC)", "YYYY-MM-DD");
    page_add_field(page, call, "to", "To", "YYYY-MM-DD");
    page_add_field(page, call, "only", "Only", "a workload or pool");
    html_add(page,
             "<button class=\"first\">Show</button><button "
             "formaction=\"/reports/%s/csv\">CSV</button></form>\n",
             report->name);
}

/* With no `json`, it shows the error under the form, to be put right. */
static json_t *page_of(Call *call, const json_t *json, const Error *error)
{
    const Report *report = report_named(call->word.text, &(Error){0});
    Buffer page = {0};
    if (!report || (!json && error->kind != ERROR_BAD_INPUT))
        return NULL;
    page_begin(&page, call, report->title, phrase("/reports/%s", report->name).text);
    report_page_heading(&page, report, json);
    add_form(&page, call, report);
    if (json) {
        report_page_body(&page, report, json);
    } else {
        page_add_error(&page, error);
        call->status = call->status ? call->status : 400;
    }
    return page_finish(&page, call);
}

json_t *show_first_report(Call *call, Error *error)
{
    (void)error;
    return page_redirect(call, phrase("/reports/%s", reports[0]->name).text);
}

json_t *show_report(Call *call, Error *error)
{
    AUTO_JSON json_t *json = get_report(call, error);
    return page_of(call, json, error);
}

json_t *download_report(Call *call, Error *error)
{
    AUTO_JSON json_t *json = get_report(call, error);
    const Report *report = json ? report_named(call->word.text, error) : NULL;
    Buffer csv = {0};
    if (!report)
        return page_of(call, NULL, error);
    sheet_write_csv(&csv, report->columns, json_object_get(json, "rows"));
    return page_download(&csv, call, "text/csv; charset=utf-8",
                         phrase("%s.csv", report->name).text);
}
