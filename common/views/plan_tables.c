#include "common/views/plan_tables.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"

char *plan_title(const Plan *plan)
{
    return format_text("Plan%s%s: %s from %s", plan->id ? " " : "", plan->id ? plan->id : "",
                       duration_phrase((double)(plan->end - plan->start)).text,
                       date_phrase(plan->start).text);
}

double plan_prices(const Plan *plan)
{
    double prices = 0;
    for (size_t i = 0; i < plan->action_count; i++)
        prices += plan->actions[i].kind == ACTION_PROVISION ? plan->actions[i].price : 0;
    return prices;
}

static void add_cost_row(Table *table, const char *label, double without, double with)
{
    TABLE_ROW(table, label, number_phrase(without).text, number_phrase(with).text);
}

/* The budget covers prices alone, and an item with a lifetime is charged only a share of its own.
 */
static void add_spend_rows(Table *table, const Plan *plan)
{
    double prices = plan_prices(plan);
    add_cost_row(table,
                 phrase("Purchase prices (budget %s)", number_phrase(plan->budget).text).text, 0,
                 prices);
    add_cost_row(table,
                 plan->spend < prices ? "Spent: this window's share of all costs"
                                      : "Spent, with upkeep and moves",
                 0, plan->spend);
}

/* Plans that were stored before these figures came have neither. */
static void add_total_rows(Table *table, const Plan *plan)
{
    double cost = plan->with_plan.loss + plan->spend;
    bool is_unsure = plan->value_at_risk > cost * (1 + 1e-6);
    if (isnan(plan->lower_bound) || cost <= 0)
        return;
    add_cost_row(table, is_unsure ? "Loss plus spend, expected" : "Loss plus spend",
                 plan->without_action.loss, cost);
    if (is_unsure)
        TABLE_ROW(table, "  95% value at risk", "", number_phrase(plan->value_at_risk).text);
    TABLE_ROW(table, "  no plan can go below", "", number_phrase(plan->lower_bound).text);
}

Table plan_costs_table(const Plan *plan, const char *title)
{
    const Outcome *without = &plan->without_action, *with = &plan->with_plan;
    Table table = {.align = "wrr"};
    TABLE_ROW(&table, title, "do nothing", "this plan");
    add_cost_row(&table, "Hours with a latency goal missed", without->hours_missed,
                 with->hours_missed);
    add_cost_row(&table, "Hours held below a promised rate", without->hours_held, with->hours_held);
    add_cost_row(&table, phrase("Utility lost (of %s)", number_phrase(plan->max_utility).text).text,
                 without->loss, with->loss);
    add_spend_rows(&table, plan);
    add_total_rows(&table, plan);
    return table;
}

static Phrase when(const Plan *plan, Time time)
{
    return brief_moment_phrase(time, plan->end - plan->start);
}

static bool same_throttle(const Action *a, const Action *b)
{
    return a->kind == ACTION_THROTTLE && b->kind == ACTION_THROTTLE &&
           text_equal(a->workload, b->workload) && text_equal(a->pool, b->pool);
}

/* One row stands for all the throttles of a workload on a pool, and marks them as shown. */
static void add_throttles(Table *table, const Plan *plan, size_t first, const char *pointer,
                          bool *shown)
{
    const Action *lead = &plan->actions[first];
    double low = INFINITY, high = 0;
    Time end = lead->end, seconds = 0;
    size_t count = 0;
    for (size_t i = first; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        if (!same_throttle(lead, action))
            continue;
        for (size_t k = 0; k < action->limit_count; k++) {
            low = fmin(low, action->limits[k].iops);
            high = fmax(high, action->limits[k].iops);
        }
        end = action->end;
        seconds += action->end - action->start;
        shown[i] = true;
        count++;
    }
    AUTO(buffer_free) Buffer text = {0};
    buffer_format(&text, "throttle %s to %s", lead->workload, number_phrase(low).text);
    if (!text_equal(number_phrase(low).text, number_phrase(high).text))
        buffer_format(&text, "–%s", number_phrase(high).text);
    buffer_add(&text, " IOPS");
    if (count > 1)
        buffer_format(&text, ", %zu times, %s h in all", count,
                      number_phrase((double)seconds / HOUR).text);
    if (count > 1 || lead->limit_count > 1)
        buffer_add(&text, pointer);
    TABLE_ROW(table, span_phrase(lead->start, end, plan->end - plan->start).text, text.data,
              lead->reason);
}

static char *describe(const Plan *plan, const Action *action)
{
    if (action->kind == ACTION_PROVISION)
        return format_text("order %s (%s), usable as %s on %s", action->item,
                           number_phrase(action->price).text, action->pool,
                           when(plan, action->end).text);
    return format_text("move %s from %s to %s, %s, %s", action->workload, action->from, action->to,
                       size_phrase(action->bytes).text,
                       duration_phrase((double)(action->end - action->start)).text);
}

Table plan_schedule_table(const Plan *plan, const char *pointer)
{
    Table table = {.align = "www"};
    AUTO_FREE bool *shown = NEW(bool, plan->action_count);
    TABLE_ROW(&table, "When (UTC)", "Action", "Why");
    for (size_t i = 0; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        if (action->kind != ACTION_THROTTLE) {
            AUTO_FREE char *text = describe(plan, action);
            TABLE_ROW(&table, when(plan, action->start).text, text, action->reason);
        } else if (!shown[i]) {
            add_throttles(&table, plan, i, pointer, shown);
        }
    }
    return table;
}

const char *plan_why_idle(const Plan *plan)
{
    return plan->problems.count ? "This plan has no action. What is not solved, and why, is below."
           : plan->confident    ? "Nothing to do: every goal holds through the window."
                                : "Nothing to do, as far as this little data can tell.";
}

Sentences plan_remarks(const Plan *plan)
{
    Sentences remarks = {0};
    if (plan->keeps_earlier)
        sentences_add(
            &remarks,
            "This keeps the earlier plan's moves and orders, since no other was clearly better.");
    if (plan->was_cut_short)
        sentences_add(&remarks,
                      "The time limit ended the search, so this is the best plan up to then.");
    if (!plan->real_money && (plan->action_count || plan->without_action.loss > 0))
        sentences_add(&remarks, "%s", NOT_REAL_MONEY);
    return remarks;
}
