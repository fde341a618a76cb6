#include "server/control/news.h"

#include <math.h>

#include "common/control_settings.h"
#include "common/log.h"
#include "common/numbers.h"
#include "common/units.h"
#include "server/store/control.h"

#define WORTH_A_RECORD 1.25 /* a limit is trimmed in most intervals */

static double level_of(const json_t *entry)
{
    return ceil(
        known_or(json_get_figure(entry, "limit_iops"), json_get_figure(entry, "concurrency")) -
        1e-6);
}

Phrase hold_phrase(const json_t *entry)
{
    double level = level_of(entry);
    if (isnan(level))
        return phrase("%s", "");
    return json_object_get(entry, "limit_iops")
               ? phrase("%.30s IOPS", number_phrase(level).text)
               : phrase("%.0f outstanding request%s", level, level == 1 ? "" : "s");
}

static bool is_watching(const json_t *verdict)
{
    return text_equal(json_get_text(verdict, "mode"), control_mode_names[CONTROL_WATCH]);
}

static void add_limit_news(const char *pool, const char *name, const json_t *before, json_t *entry,
                           bool watches, json_t *events)
{
    double level = level_of(entry), recorded = json_get_figure(before, "recorded");
    const char *why = json_get_text(entry, "why");
    bool is_near = fmax(level, recorded) <= WORTH_A_RECORD * fmin(level, recorded) + 1;
    if (isnan(level)) {
        if (!isnan(recorded))
            events_add(events, pool, name, watches ? "would lift the limit" : "lifted the limit",
                       why ? why : "No goal needs it, or it can no longer be held.");
    } else if (isnan(recorded) || !is_near) {
        events_add(
            events, pool, name,
            phrase("%s to %.40s", watches ? "would limit" : "limited", hold_phrase(entry).text)
                .text,
            why);
        json_put_figure(entry, "recorded", level);
    } else {
        json_put_figure(entry, "recorded", recorded);
    }
}

static bool has_text(const json_t *list, const json_t *text)
{
    size_t index;
    const json_t *item;
    json_array_foreach (list, index, item)
        if (json_equal(item, text))
            return true;
    return false;
}

static void add_alert_news(const char *pool, const json_t *these, const json_t *not_in,
                           const char *what, json_t *events)
{
    size_t index;
    const json_t *alert;
    json_array_foreach (json_object_get(these, "alerts"), index, alert) {
        if (!has_text(json_object_get(not_in, "alerts"), alert)) {
            events_add(events, pool, NULL, what, json_string_value(alert));
            log_line("%s: %s", what, json_string_value(alert));
        }
    }
}

static void add_pace_news(const char *pool, const json_t *before, const json_t *verdict,
                          json_t *events)
{
    bool was_slow = json_object_get(before, "copy_pace"),
         is_slow = json_object_get(verdict, "copy_pace");
    if (is_slow && !was_slow)
        events_add(events, pool, NULL,
                   is_watching(verdict) ? "would slow its moves" : "slowed its moves",
                   "A goal was missed while they copied.");
}

/* Whatever was held ends with the controller, or the mode, that held it. */
static bool add_change_of_rule(const char *pool, const json_t *before, const json_t *verdict,
                               json_t *events)
{
    if (!before || (json_equal(json_object_get(before, "controller"),
                               json_object_get(verdict, "controller")) &&
                    is_watching(before) == is_watching(verdict)))
        return false;
    const char *name;
    const json_t *entry;
    json_object_foreach (json_object_get(before, "workloads"), name, entry)
        if (!is_watching(before) && !isnan(level_of(entry)))
            events_add(events, pool, name, "lifted the limit",
                       is_watching(verdict) ? "The controller now only watches."
                                            : "The pool has another controller now.");
    return true;
}

void news_add(const char *pool, const json_t *before, json_t *verdict, json_t *events)
{
    const json_t *earlier = add_change_of_rule(pool, before, verdict, events)
                                ? NULL
                                : json_object_get(before, "workloads");
    const char *name;
    json_t *entry;
    json_object_foreach (json_object_get(verdict, "workloads"), name, entry)
        add_limit_news(pool, name, json_object_get(earlier, name), entry, is_watching(verdict),
                       events);
    add_pace_news(pool, before, verdict, events);
    add_alert_news(pool, verdict, before, "alert", events);
    add_alert_news(pool, before, verdict, "alert ended", events);
}
