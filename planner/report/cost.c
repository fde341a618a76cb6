/* What each workload lost, made others lose, and had spent on it. */
#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/report/blame.h"
#include "planner/report/deeds.h"

static double bytes_moved_to(const Deeds *deeds, const char *pool)
{
    double bytes = 0;
    for (const Deed *deed = deeds->items; deed < deeds->items + deeds->count; deed++)
        if (deed->action.kind == ACTION_MIGRATE && text_equal(deed->action.to, pool))
            bytes += deed->action.bytes;
    return bytes;
}

static bool began_in(const Deed *deed, Span period)
{
    return deed->started != NO_TIME && period.start <= deed->started && deed->started < period.end;
}

/* A price is shared among the workloads that its plan moves to the new pool, by their size. */
static void add_spending(const Study *study, const Deeds *deeds, double *spent)
{
    const Deed *end = deeds->items + deeds->count;
    for (const Deed *move = deeds->items; move < end; move++) {
        NameId workload = move->action.kind == ACTION_MIGRATE
                              ? names_find(&study->site.workload_names, move->action.workload)
                              : NO_NAME;
        if (workload == NO_NAME)
            continue;
        spent[workload] += began_in(move, study->period) ? study->site.move_cost : 0;
        for (const Deed *order = deeds->items; order < end; order++)
            if (order->action.kind == ACTION_PROVISION && began_in(order, study->period) &&
                order->is_paid_for && text_equal(order->action.pool, move->action.to))
                spent[workload] += order->action.price * move->action.bytes /
                                   bytes_moved_to(deeds, move->action.to);
    }
}

static void add_row(Study *study, size_t tenant, double caused, double spent)
{
    const Tenant *own = &study->problem.tenants[tenant];
    AUTO(trace_free) Trace trend = trace_of_about(study->period, SPARKLINE_WIDTH);
    double hours = 0, worth = 0, lost = 0, busy = 0, judged = 0;
    Reading reading;
    for (size_t cursor = 0; study_next(study, tenant, &cursor, &reading);) {
        double span = hours_in(reading.span), demand = reading.booking.demand;
        bool is_judged = study->problem.hardware[reading.pool].judged;
        hours += span;
        worth += demand > 0 ? span * worth_at(&own->tiers.items[0].worth, demand, demand) : 0;
        lost += span * reading.booking.loss;
        busy += is_judged ? span * reading_busy(study, tenant, &reading, reading.pool) : 0;
        judged += is_judged ? span : 0;
        trace_add(&trend, reading.span, reading.booking.loss);
    }
    json_t *row = study_add_workload_row(study, tenant);
    json_put_figure(row, "worth", hours > 0 ? worth : NAN);
    json_put_figure(row, "lost", hours > 0 ? lost : NAN);
    json_put_figure(row, "caused", hours > 0 ? caused : NAN);
    json_put_figure(row, "spent", spent);
    json_put_figure(row, "pool_time", judged > 0 ? busy / judged : NAN);
    json_put_figure(row, "bytes", own->bytes > 0 ? own->bytes : NAN);
    json_put_figure(row, "coverage", hours / hours_in(study->period));
    json_object_set_new(row, "trend", trace_means_json(&trend));
}

static void add_chart(Study *study)
{
    AUTO(trace_free) Trace loss = trace_of_about(study->period, CHART_POINTS);
    Reading reading;
    for (size_t t = 0; t < study->site.workload_count; t++)
        for (size_t cursor = 0;
             study_wants_workload(study, t) && study_next(study, t, &cursor, &reading);)
            trace_add(&loss, reading.span, reading.booking.loss);
    AUTO_FREE double *sums = NEW(double, loss.count + 1);
    for (size_t i = 0; i < loss.count; i++)
        sums[i + 1] = sums[i] + loss.sums[i] / HOUR;
    if (sums[loss.count] <= 0)
        return;
    json_t *chart = chart_new("Loss, adding up", "", loss.start, loss.step, NAN);
    chart_add(chart, SERIES_MAIN, "these workloads", chart_figures(sums, loss.count + 1));
    json_array_append_new(study->charts, chart);
}

static bool write_cost(Study *study, Error *error)
{
    size_t count = study->site.workload_count, index;
    AUTO_FREE double *caused = NEW(double, count);
    AUTO_FREE double *spent = NEW(double, count);
    const json_t *plan;
    for (size_t victim = 0; victim < count; victim++) {
        if (!study_step(study, victim, count, error))
            return false;
        AUTO(blames_free) Blames blames = blames_of(study, victim);
        for (const Blame *blame = blames.items; blame < blames.items + blames.count; blame++)
            if (blame->culprit != NO_INDEX && blame->culprit != victim)
                caused[blame->culprit] += blame->loss;
    }
    json_array_foreach (study->evidence->plans, index, plan) {
        AUTO(deeds_free) Deeds deeds = deeds_of(plan);
        add_spending(study, &deeds, spent);
    }
    for (size_t t = 0; t < count; t++)
        if (study_wants_workload(study, t))
            add_row(study, t, caused[t], spent[t]);
    study_sort(study, "caused");
    study_sort(study, "lost");
    add_chart(study);
    study_note_money(study);
    return true;
}

const Report cost_report = {
    .name = "cost",
    .title = "Cost by workload",
    .label = "Cost",
    .explanation = "Of what its demand was \"Worth\", a workload \"Lost\" some to missed goals and "
                   "throttles. \"Caused\" is the part of others' loss that its load explains, and "
                   "\"Spent\" its moves and its share of purchases.",
    .if_empty = "No workload is on that pool.",
    .columns = (const Column[]){{"workload", "Workload", CELL_NAME, false},
                                {"pool", "Pool", CELL_NAME, true},
                                {"worth", "Worth", CELL_NUMBER, false},
                                {"lost", "Lost", CELL_NUMBER, false},
                                {"caused", "Caused", CELL_NUMBER, false},
                                {"spent", "Spent", CELL_NUMBER, false},
                                {"pool_time", "Pool's time", CELL_SHARE, true},
                                {"bytes", "Size", CELL_SIZE, true},
                                {"trend", "When lost", CELL_TREND, true},
                                {"coverage", NULL, CELL_SHARE, false},
                                {0}},
    .subject = OF_SAMPLES,
    .needs_plans = true,
    .usual_length = 30 * DAY,
    .needs_demand = true,
    .write = write_cost,
};
