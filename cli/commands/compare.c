#include "cli/commands/commands.h"
#include "cli/plan_view.h"
#include "cli/planning.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

enum { MOST_PLANS = 24 };

/* As typed. With none, one NULL stands for the site's. */
typedef struct {
    const char **items;
    size_t count;
} Choices;

static void choices_free(Choices *choices)
{
    free(choices->items);
}

static Choices choices_of(const Arguments *arguments, const char *option)
{
    Choices choices = {0};
    for (size_t i = 0; i < arguments->option_count; i++)
        if (text_equal(arguments->options[i].name, option))
            PUSH(choices.items, choices.count, arguments->options[i].value);
    if (!choices.count)
        PUSH(choices.items, choices.count, NULL);
    return choices;
}

/* All are checked before any is planned. */
static json_t *list_requests(const Arguments *arguments, Error *error)
{
    AUTO(choices_free) Choices windows = choices_of(arguments, "window");
    AUTO(choices_free) Choices budgets = choices_of(arguments, "budget");
    size_t count = windows.count * budgets.count;
    if (count < 2 || count > MOST_PLANS) {
        error_set(error, ERROR_BAD_INPUT, "it compares from 2 to %d plans, and not %zu", MOST_PLANS,
                  count);
        error_set_hint(error, "repeat --window or --budget, like --budget 0 --budget 20000");
        return NULL;
    }
    AUTO_JSON json_t *requests = json_array();
    for (size_t i = 0; i < count; i++)
        if (json_array_append_new(requests,
                                  planning_request(arguments, windows.items[i / budgets.count],
                                                   budgets.items[i % budgets.count], error)) != 0)
            return NULL;
    return json_incref(requests);
}

static void add_row(Table *table, const Plan *plan)
{
    AUTO(buffer_free) Buffer orders = {0};
    size_t moves = 0;
    for (size_t i = 0; i < plan->action_count; i++) {
        moves += plan->actions[i].kind == ACTION_MIGRATE;
        if (plan->actions[i].kind == ACTION_PROVISION)
            buffer_format(&orders, "%s%s", orders.length ? ", " : "", plan->actions[i].item);
    }
    TABLE_ROW(table, duration_phrase((double)(plan->end - plan->start)).text,
              number_phrase(plan->budget).text, number_phrase(plan->without_action.loss).text,
              number_phrase(plan->with_plan.loss + plan->spend).text,
              number_phrase(plan->value_at_risk).text, number_phrase(plan->spend).text,
              number_phrase(plan->with_plan.hours_missed + plan->with_plan.hours_held).text,
              number_phrase((double)moves).text, orders.length ? orders.data : "nothing",
              plan->broken_rules ? phrase("BREAKS %zu RULE%s", plan->broken_rules,
                                          plan->broken_rules > 1 ? "S" : "")
                                       .text
                                 : "");
}

static bool print_plans(const json_t *plans, Error *error)
{
    AUTO(table_free) Table table = {.align = "lrrrrrrrwl"};
    TABLE_ROW(&table, "Window", "Budget", "Do nothing", "Plan", "95%", "Spent", "Hours", "Moves",
              "Buys", "");
    for (size_t i = 0; i < json_array_size(plans); i++) {
        AUTO(plan_free) Plan plan = {0};
        if (!plan_from_json(json_array_get(plans, i), &plan, error))
            return false;
        if (!i)
            plan_print_preamble(&plan);
        add_row(&table, &plan);
    }
    table_print(&table, stdout);
    puts("");
    paragraph_print(stdout, "",
                    "\"Do nothing\" and \"Plan\" are the expected loss plus spend, and \"95%\" is "
                    "the plan's value at risk. Hours are those past a latency goal, plus those "
                    "below a promised rate. \"headroom plan\" gives a row's actions, and names any "
                    "rule that it cannot keep.");
    return true;
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *requests = list_requests(arguments, error);
    AUTO_JSON json_t *plans = requests ? planning_ask_each(arguments, requests, error) : NULL;
    return plans && (printed_as_json(arguments, plans) || print_plans(plans, error));
}

const Command compare_command = {
    .name = "compare",
    .operands = "[SITE]",
    .most_operands = 1,
    .summary = "compare plans for several windows or budgets",
    .details =
        "Makes a plan for each window with each budget, and gives them in one table. Without\n"
        "a site file the server makes them, and stores none.",
    .examples = "headroom compare examples/small.yaml --budget 0 --budget 8000\n"
                "headroom compare --window 7d --window 30d --window 90d",
    .options = (const Option[]){{"window", "DURATION", "how far ahead; may repeat"},
                                {"budget", "N", "for purchases; may repeat"},
                                SEARCH_OPTIONS,
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
