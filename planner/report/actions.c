/* What each approved action was to save, beside what it did. */
#include "common/memory.h"
#include "common/numbers.h"
#include "planner/report/benefit.h"

/* An action that saved this share of what was predicted, or its inverse, did as predicted. */
#define NEAR 0.67

/* One row: a whole plan, a move, a purchase with its moves, or a pool's throttles. */
typedef struct {
    const json_t *plan;
    const Deed **deeds;
    size_t count;
    char *text;
    const char *state;
    double predicted;
    Span due; /* when it was to pay */
    bool may_throttle;
} Entry;

static void entry_free(Entry *entry)
{
    free(entry->deeds);
    free(entry->text);
}

static double course_at(const json_t *course, const char *key, Time time, Time end)
{
    const json_t *values = json_object_get(course, key);
    Time start = json_get_time(course, "start"),
         step = (Time)json_get_count(course, "step_seconds");
    time = time_max(time_min(time, end - 1), start);
    size_t point = (size_t)((time - start) / step);
    Time from = start + (Time)point * step;
    double share = time == end - 1 ? 1 : (double)(time - from) / (double)time_min(step, end - from);
    return (1 - share) * json_number_value(json_array_get(values, point)) +
           share * json_number_value(json_array_get(values, point + 1));
}

/* What the whole plan was to save in the span. One with no course is taken to save evenly. */
static double planned_saving(const json_t *plan, Span span)
{
    const json_t *course = json_object_get(plan, "course");
    Time end = json_get_time(plan, "end");
    if (!json_object_size(course))
        return hours_in(span);
    return course_at(course, "loss_without_action", span.end, end) -
           course_at(course, "loss", span.end, end) -
           course_at(course, "loss_without_action", span.start, end) +
           course_at(course, "loss", span.start, end);
}

/* Of the time that it had an effect: the part in the period, in its plan's window, and sampled. */
static Span observed_span(const Study *study, const Entry *entry)
{
    Span span = {END_OF_TIME, NO_TIME};
    for (size_t i = 0; i < entry->count; i++) {
        Span effect = entry->deeds[i]->effect;
        if (effect.start < effect.end)
            span = (Span){time_min(span.start, effect.start), time_max(span.end, effect.end)};
    }
    span.start =
        time_max(span.start, time_max(study->period.start, json_get_time(entry->plan, "start")));
    span.end = time_min(time_min(span.end, json_get_time(entry->plan, "end")),
                        time_min(study->period.end, study->sampled.end));
    return span;
}

/* An action's saving is spread over time as its plan's is. */
static double predicted_in(const Entry *entry, Span span)
{
    Span whole = entry->due;
    span = (Span){time_max(span.start, whole.start), time_min(span.end, whole.end)};
    double all = planned_saving(entry->plan, whole);
    return all > 0 && span.start < span.end
               ? entry->predicted * clamp(planned_saving(entry->plan, span) / all, 0, 1)
               : 0 * entry->predicted;
}

static void put_verdict(json_t *row, double predicted, double observed)
{
    if (isnan(observed))
        row_put_verdict(row, SEVERITY_NONE, "not observed");
    else if (observed < 0 && -observed > (1 - NEAR) * known_or(predicted, 0))
        row_put_verdict(row, SEVERITY_CRITICAL, "a loss");
    else if (isnan(predicted))
        row_put_verdict(row, SEVERITY_NONE, "no prediction");
    else if (observed < NEAR * predicted)
        row_put_verdict(row, SEVERITY_WARNING, "less");
    else
        row_put_verdict(row, SEVERITY_OK, NEAR * observed > predicted ? "more" : "as predicted");
}

static bool is_wanted(const Study *study, const Entry *entry)
{
    bool wanted = !study->query->only;
    for (size_t i = 0; i < entry->count; i++) {
        const Action *action = &entry->deeds[i]->action;
        wanted |= study_wants(study, action->workload) || study_wants(study, action->pool) ||
                  study_wants(study, action->from) || study_wants(study, action->to);
    }
    return wanted;
}

static void add_row(Study *study, const Entry *entry)
{
    if (!is_wanted(study, entry))
        return;
    Span span = observed_span(study, entry);
    Benefit benefit = span.start < span.end
                          ? benefit_of(study, entry->deeds, entry->count, span, entry->may_throttle)
                          : (Benefit){0};
    bool is_seen = benefit.hours > 0;
    double observed = is_seen ? benefit.loss_without - benefit.loss : NAN;
    double so_far = is_seen ? predicted_in(entry, span) * benefit.hours / hours_in(span) : NAN;
    json_t *row = json_pack("{s:s, s:s, s:s, s:o}", "plan", json_get_text(entry->plan, "id"),
                            "action", entry->text, "state", entry->state, "from",
                            json_time(is_seen ? span.start : entry->due.start));
    json_put_figure(row, "predicted", entry->predicted);
    json_put_figure(row, "predicted_so_far", so_far);
    json_put_figure(row, "observed", observed);
    json_put_figure(row, "observed_loss", is_seen ? benefit.loss : NAN);
    json_put_figure(row, "hours_observed", benefit.hours);
    put_verdict(row, so_far, observed);
    json_array_append_new(study->rows, row);
}

static bool goes_with(const Action *lead, const Action *other)
{
    if (lead->kind == ACTION_PROVISION)
        return other->kind == ACTION_MIGRATE && text_equal(other->to, lead->pool);
    return other == lead || (lead->kind == ACTION_THROTTLE && other->kind == ACTION_THROTTLE &&
                             text_equal(other->pool, lead->pool));
}

/* That of the last one that has begun. */
static const char *throttles_state(const Entry *entry)
{
    const char *state = entry->deeds[0]->state;
    for (size_t i = 0; i < entry->count; i++)
        state = entry->deeds[i]->started != NO_TIME ? entry->deeds[i]->state : state;
    return state;
}

static void add_action(Study *study, const json_t *plan, const Deeds *deeds, const Deed *lead)
{
    const Action *action = &lead->action;
    bool is_throttle = action->kind == ACTION_THROTTLE;
    AUTO(entry_free)
    Entry entry = {.plan = plan,
                   .text = is_throttle ? format_text("throttles on %s", action->pool)
                                       : action_phrase(action),
                   .state = lead->state,
                   .predicted = action->saves,
                   .due = {is_throttle ? action->start : action->end, json_get_time(plan, "end")},
                   .may_throttle = !is_throttle};
    for (const Deed *deed = deeds->items; deed < deeds->items + deeds->count; deed++)
        if (goes_with(action, &deed->action))
            PUSH(entry.deeds, entry.count, deed);
    if (is_throttle && entry.count) {
        entry.state = throttles_state(&entry);
        entry.due.end = action->end;
        for (size_t i = 0; i < entry.count; i++)
            entry.due.end = time_max(entry.due.end, entry.deeds[i]->action.end);
    }
    add_row(study, &entry);
}

static void add_plan(Study *study, const json_t *plan)
{
    const json_t *predicted = json_object_get(plan, "predicted");
    AUTO(deeds_free) Deeds deeds = deeds_of(plan);
    AUTO(names_free) Names throttled = {0};
    AUTO(entry_free)
    Entry whole = {.plan = plan,
                   .text = copy_text("the whole plan"),
                   .state = json_get_text(plan, "state"),
                   .predicted = json_get_figure(predicted, "loss_without_action") -
                                json_get_figure(predicted, "loss"),
                   .due = {json_get_time(plan, "start"), json_get_time(plan, "end")}};
    for (size_t i = 0; i < deeds.count; i++)
        PUSH(whole.deeds, whole.count, &deeds.items[i]);
    if (deeds.count)
        add_row(study, &whole);
    for (const Deed *deed = deeds.items; deed < deeds.items + deeds.count; deed++) {
        size_t pools = throttled.count;
        if (deed->action.kind != ACTION_THROTTLE ||
            names_add(&throttled, deed->action.pool) == pools)
            add_action(study, plan, &deeds, deed);
    }
}

static bool write_actions(Study *study, Error *error)
{
    const json_t *plans = study->evidence->plans, *plan;
    size_t index;
    if (!plans) {
        error_set(error, ERROR_BAD_INPUT, "only a server knows what was approved and done");
        return hint(error, "leave out the site file");
    }
    json_array_foreach (plans, index, plan) {
        if (!study_step(study, index, json_array_size(plans), error))
            return false;
        if (json_get_time(plan, "approved") <= study->period.end &&
            json_get_time(plan, "end") > study->period.start)
            add_plan(study, plan);
    }
    if (json_array_size(study->rows))
        study_note_money(study);
    return true;
}

const Report actions_report = {
    .name = "actions",
    .title = "Actions",
    .label = "Actions",
    .explanation =
        "\"Predicted\" is the loss that it was to save in its plan's window, and \"So "
        "far\" the part of that in the time observed. \"Observed\" is what the model says "
        "the measured load would have lost without it, less what was lost.",
    .if_empty = "No approved plan had an action in this period.",
    .columns = (const Column[]){{"plan", "Plan", CELL_NAME, false},
                                {"action", "Action", CELL_TEXT, false},
                                {"state", "State", CELL_NAME, true},
                                {"predicted", "Predicted", CELL_NUMBER, true},
                                {"predicted_so_far", "So far", CELL_NUMBER, false},
                                {"observed", "Observed", CELL_NUMBER, false},
                                {"verdict", "Verdict", CELL_VERDICT, false},
                                {"from", "Pays from (UTC)", CELL_MOMENT, true},
                                {"hours_observed", "For", CELL_HOURS, true},
                                {"observed_loss", NULL, CELL_NUMBER, false},
                                {0}},
    .subject = OF_PLANS,
    .needs_plans = true,
    .usual_length = 90 * DAY,
    .needs_demand = true,
    .write = write_actions,
};
