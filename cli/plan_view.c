#include "cli/plan_view.h"

#include "common/memory.h"
#include "common/views/execution_tables.h"
#include "common/views/plan_page.h"
#include "common/views/plan_tables.h"

static void print_sentences(const char *lead, const Sentences *sentences)
{
    for (size_t i = 0; i < sentences->count; i++)
        paragraph_print(stdout, lead, sentences->items[i]);
}

static void print_ending(const Plan *plan)
{
    if (plan->problems.count || plan->nearest_risk)
        puts("");
    print_sentences("Not solved: ", &plan->problems);
    if (plan->nearest_risk)
        paragraph_print(stdout, "Nearest risk: ", plan->nearest_risk);
    AUTO(sentences_free) Sentences remarks = plan_remarks(plan);
    for (size_t i = 0; i < remarks.count; i++) {
        puts("");
        paragraph_print(stdout, "", remarks.items[i]);
    }
}

static void print_part(const char *before, PlanTable *part, const json_t *json, const Plan *plan)
{
    AUTO(sentences_free) Sentences notes = {0};
    AUTO(table_free) Table table = part(json, plan, &notes);
    fputs(table.cell_count ? before : "", stdout);
    table_print(&table, stdout);
    print_sentences("", &notes);
}

void dry_run_print(const json_t *json, const Plan *plan)
{
    if (plan->action_count)
        print_part("", dry_run_table, json, plan);
    printf("%sThis was a dry run of plan %s; nothing has changed.\n",
           plan->action_count ? "\n" : "", plan->id);
}

static void print_state(const json_t *json, const Plan *plan)
{
    const char *stale = json_get_text(json, "stale_because"),
               *failure = json_get_text(json, "failure");
    print_part("\n", execution_table, json, plan);
    print_part("\n", observed_table, json, plan);
    if (json_get_text(json, "cause"))
        printf("\nThe server made this plan because %s.", json_get_text(json, "cause"));
    if (failure)
        printf("\nThis plan has failed: %s.\n", failure);
    else if (!text_equal(plan->state, "proposed"))
        printf("\nThis plan is %s%s%s.\n", plan->state, stale ? ", though " : "",
               stale ? stale : "");
    else if (stale)
        printf("\nThis plan is stale: %s. Make a new one with: headroom plan\n", stale);
    else if (plan->action_count)
        printf("\nApprove it with: headroom approve %s\n", plan->id);
    else if (json_get_text(json, "cause"))
        puts("");
}

void plan_print_preamble(const Plan *plan)
{
    print_sentences("Warning: ", &plan->warnings);
    print_sentences("What if: ", &plan->what_if);
    if (plan->warnings.count || plan->what_if.count)
        puts("");
}

bool plan_print(const Arguments *arguments, const json_t *json, Error *error)
{
    if (printed_as_json(arguments, json))
        return true;
    AUTO(plan_free) Plan plan = {0};
    if (!plan_from_json(json, &plan, error))
        return false;
    if (argument(arguments, "html")) {
        AUTO_FREE char *page = plan_page(json, &plan);
        progress_clear();
        fputs(page, stdout);
        return true;
    }
    plan_print_preamble(&plan);
    AUTO_FREE char *title = plan_title(&plan);
    AUTO(table_free) Table costs = plan_costs_table(&plan, title);
    AUTO(table_free) Table schedule = plan_schedule_table(&plan, "; --json has each limit");
    table_print(&costs, stdout);
    puts("");
    if (plan.action_count)
        table_print(&schedule, stdout);
    else
        puts(plan_why_idle(&plan));
    print_ending(&plan);
    if (plan.id)
        print_state(json, &plan);
    return true;
}
