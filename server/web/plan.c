/* One plan's page, with the buttons that decide it. */
#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/plan_page.h"
#include "server/api/access.h"
#include "server/store/plans.h"
#include "server/web/page.h"

static void add_button(Buffer *page, const Call *call, const char *verb, const char *style,
                       const char *label)
{
    html_add(page, "<button formaction=\"/plans/%zu/%s\" id=\"%s\" class=\"%s\">%s</button>",
             (size_t)call->id, verb, verb, style, label);
}

/* Whether the server put it in force, and left some actions for a person to approve. */
static bool has_rest(const json_t *plan)
{
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(plan, "execution"), index, row)
        if (state_is(row, "pending") && json_get_flag(row, "needs_approval"))
            return true;
    return false;
}

static void add_decisions(Buffer *page, const Call *call, const json_t *plan, bool may_approve)
{
    bool is_proposed = state_is(plan, "proposed"),
         is_running = state_is(plan, "planning") || state_is(plan, "approved");
    if (call->role < ROLE_OPERATOR || !(is_proposed || is_running))
        return;
    page_open_form(page, call, "", "card");
    /* Enter presses a form's first button, and must decide nothing. */
    buffer_add(page, "<button disabled hidden></button>");
    if (!state_is(plan, "planning"))
        page_add_field(page, call, "why", "Why, for the audit log", "such as a ticket's number");
    if (is_proposed ? may_approve : has_rest(plan))
        add_button(page, call, "approve", "first", is_proposed ? "Approve" : "Approve the rest");
    add_button(page, call, is_proposed ? "reject" : "cancel", "",
               is_proposed ? "Reject" : "Cancel the plan");
    buffer_add(page, "</form>\n");
}

/* What would stop its actions, if it were approved now. False if this caller cannot approve it. */
static bool add_obstacles(Buffer *page, Call *call)
{
    Error refusal = {0};
    AUTO_JSON json_t *preview =
        access_check_second_person(call, &refusal) ? preview_plan(call, &refusal) : NULL;
    const json_t *rows = json_object_get(preview, "dry_run"), *row;
    const char *first = NULL;
    size_t index, stuck = 0;
    call->status = 0;
    json_array_foreach (rows, index, row) {
        stuck += !json_get_flag(row, "would_run");
        first = first ? first : json_get_text(row, "note");
    }
    if (!preview)
        page_add_error(page, &refusal);
    else if (stuck)
        html_add(page,
                 "<p class=\"note\">As things stand, %zu of its %zu action%s would not run by %s. "
                 "The first: %s.</p>\n",
                 stuck, json_array_size(rows), plural(json_array_size(rows)),
                 stuck == 1 ? "itself" : "themselves", first);
    return preview != NULL;
}

static json_t *page_without_actions(Call *call, const json_t *plan)
{
    Buffer page = {0};
    const char *stage = json_get_text(plan, "stage");
    Phrase title = phrase("Plan %s", json_get_text(plan, "id"));
    page_begin(&page, call, title.text, "/plans");
    html_add(&page, "<h1>%s</h1>\n<p class=\"faint\">State: <b id=\"state\">%s</b>.</p>\n",
             title.text, json_get_text(plan, "state"));
    if (json_get_text(plan, "failure"))
        html_add(&page, "<p class=\"alert\">It could not be made: %s.</p>\n",
                 json_get_text(plan, "failure"));
    if (state_is(plan, "planning")) {
        html_add(&page,
                 "<p class=\"card\">%s…<progress max=\"100\" value=\"%.1f\"></progress></p>\n",
                 stage ? stage : "waiting its turn",
                 100 * known_or(json_get_figure(plan, "progress"), 0));
        call_header(call, "Refresh", "1");
    }
    add_decisions(&page, call, plan, false);
    return page_finish(&page, call);
}

static bool read_with_course(Call *call, json_t *json, Plan *plan, Error *error)
{
    return json_object_set_new(json, "course", plans_course(call->db, call->id, error)) == 0 &&
           plan_from_json(json, plan, error);
}

json_t *show_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *json = get_plan(call, error);
    AUTO(plan_free) Plan plan = {0};
    Buffer page = {0};
    if (json && !json_object_get(json, "actions"))
        return page_without_actions(call, json);
    if (!json || !read_with_course(call, json, &plan, error))
        return NULL;
    page_begin(&page, call, phrase("Plan %s", plan.id).text, "/plans");
    plan_page_heading(&page, json, &plan);
    bool may_approve =
        state_is(json, "proposed") && !json_get_flag(json, "stale") && add_obstacles(&page, call);
    add_decisions(&page, call, json, may_approve);
    plan_page_body(&page, json, &plan);
    html_add(
        &page,
        "<p><a href=\"/plans/%s/download\">Download this plan as one page</a>, to send on.</p>\n",
        plan.id);
    return page_finish(&page, call);
}

json_t *download_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *json = get_plan(call, error);
    AUTO(plan_free) Plan plan = {0};
    Buffer page = {0};
    if (json && !json_object_get(json, "actions"))
        return page_redirect(call, phrase("/plans/%s", json_get_text(json, "id")).text);
    if (!json || json_object_set_new(json, "observed", get_observed(call, error)) != 0 ||
        !read_with_course(call, json, &plan, error))
        return NULL;
    AUTO_FREE char *text = plan_page(json, &plan);
    buffer_add(&page, text);
    return page_download(&page, call, HTML_TYPE, phrase("plan-%s.html", plan.id).text);
}

json_t *decide_plan(Call *call, Error *error)
{
    const char *verb = call->word.text;
    Handler *decide = text_equal(verb, "approve")  ? approve_plan
                      : text_equal(verb, "reject") ? reject_plan
                      : text_equal(verb, "cancel") ? cancel_plan
                                                   : NULL;
    if (!decide) {
        call->status = 404;
        return bad_input(error, "a plan can be approved, rejected or cancelled"), NULL;
    }
    AUTO_JSON json_t *plan = decide(call, error);
    return plan ? page_redirect(call, phrase("/plans/%s", json_get_text(plan, "id")).text) : NULL;
}
