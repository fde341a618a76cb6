/* The list of plans, and the form that asks for one. */
#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "common/views/sheet.h"
#include "server/web/page.h"

enum { MOST_PLANS = 100 };

static const Column columns[] = {{"title", "Plan", CELL_NAME, false},
                                 {"verdict", "State", CELL_VERDICT, false},
                                 {"created", "Asked for (UTC)", CELL_MOMENT, false},
                                 {"window", "Window", CELL_NAME, false},
                                 {"action_count", "Actions", CELL_NUMBER, false},
                                 {"loss_without_action", "Loss without", CELL_NUMBER, false},
                                 {"loss", "Loss with", CELL_NUMBER, false},
                                 {"spend", "Spend", CELL_NUMBER, false},
                                 {0}};

static void describe(json_t *plan)
{
    const char *state = json_get_text(plan, "state");
    Time start = json_get_time(plan, "start");
    bool is_open = text_equal(state, "proposed"),
         is_stale = is_open && json_get_flag(plan, "stale");
    row_put_verdict(plan,
                    text_equal(state, "failed")                                  ? SEVERITY_CRITICAL
                    : text_equal(state, "approved") || text_equal(state, "done") ? SEVERITY_OK
                    : is_open && !is_stale                                       ? SEVERITY_WARNING
                                                                                 : SEVERITY_NONE,
                    is_stale ? "stale" : state);
    json_put_text(plan, "title", phrase("Plan %s", json_get_text(plan, "id")).text);
    if (start != NO_TIME)
        json_put_text(plan, "window",
                      phrase("%s from %s",
                             duration_phrase((double)(json_get_time(plan, "end") - start)).text,
                             date_phrase(start).text)
                          .text);
    json_object_update(plan, json_object_get(plan, "predicted"));
}

static void add_list(Buffer *page, const json_t *plans)
{
    AUTO_JSON json_t *rows = json_array();
    AUTO(sentences_free) Sentences links = {0};
    for (size_t i = 0; i < MOST_PLANS && i < json_array_size(plans); i++) {
        json_t *plan = json_array_get(plans, i);
        describe(plan);
        json_array_append(rows, plan);
        sentences_add(&links, "/plans/%s", json_get_text(plan, "id"));
    }
    Phrase align;
    AUTO(table_free) Table table = sheet_table(columns, rows, &align);
    if (links.count)
        html_table(page, &table, &links);
    else
        buffer_add(page, "<p>There are no plans yet.</p>\n");
    if (links.count < json_array_size(plans))
        html_add(page, "<p class=\"faint\">These are the last %zu of %zu.</p>\n", links.count,
                 json_array_size(plans));
}

/* `refusal` is of the form as it was filled in, or NULL. */
static json_t *plans_page(Call *call, const Error *refusal, Error *error)
{
    AUTO_JSON json_t *plans = get_plans(call, error);
    Buffer page = {0};
    if (!plans)
        return NULL;
    page_begin(&page, call, "Plans", "/plans");
    buffer_add(&page, "<h1>Plans</h1>\n");
    if (refusal)
        page_add_error(&page, refusal);
    if (call->role >= ROLE_OPERATOR) {
        page_open_form(&page, call, "/plans", "card");
        page_add_field(&page, call, "window", "How far ahead, such as 30d", "as the site says");
        page_add_field(&page, call, "budget", "Budget for purchases", "as the site says");
        buffer_add(&page, "<button class=\"first\" id=\"ask\">Ask for a plan</button></form>\n");
    }
    add_list(&page, plans);
    return page_finish(&page, call);
}

json_t *show_plans(Call *call, Error *error)
{
    return plans_page(call, NULL, error);
}

static char *field_text(const Call *call, const char *key)
{
    const char *text = json_get_text(call->query, key);
    return copy_text(text ? text : "");
}

/* Makes the call's body what the API would be sent. */
static bool write_request(Call *call, Error *error)
{
    AUTO_FREE char *window = field_text(call, "window");
    AUTO_FREE char *budget = field_text(call, "budget");
    AUTO_JSON json_t *request = json_object();
    double figure = NAN;
    if (*text_trim(budget) && !number_parse(text_trim(budget), &figure)) {
        error_set(error, ERROR_BAD_INPUT, "the budget \"%s\" is not a number", text_trim(budget));
        return hint(error, "write it with no unit or separator, like 20000");
    }
    json_put_text(request, "window", *text_trim(window) ? text_trim(window) : NULL);
    json_put_figure(request, "budget", figure);
    AUTO_FREE char *body = json_dumps(request, JSON_COMPACT);
    call->body.length = 0;
    buffer_add(&call->body, body);
    return true;
}

json_t *ask_for_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *plan = write_request(call, error) ? post_plan(call, error) : NULL;
    if (plan)
        return page_redirect(call, phrase("/plans/%s", json_get_text(plan, "id")).text);
    if (error->kind != ERROR_BAD_INPUT)
        return NULL;
    Error refusal = *error;
    call->status = call->status ? call->status : 400;
    return plans_page(call, &refusal, error);
}
