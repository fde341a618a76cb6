#include "server/metrics.h"

#include <math.h>

#include "common/memory.h"
#include "server/overview.h"
#include "server/store/census.h"
#include "server/store/outbox.h"

typedef enum {
    MEASURED = 1, /* it is left out once its row is no longer `fresh` */
    IN_MS = 2,
    COUNTER = 4,
} Trait;

/* A table of them ends with {0}. */
typedef struct {
    const char *name;
    const char *key; /* of a row: a number, a flag, or a list to count. NULL gives 1 */
    unsigned traits;
    const char *help;
} Metric;

typedef struct {
    const char *name, *key;
} Label;

#define LABELS(...) ((const Label[]){__VA_ARGS__, {0}})
#define METRICS(...) ((const Metric[]){__VA_ARGS__, {0}})

/* Pools and workloads both have these. */
static const Metric sample_metrics[] = {
    {"sample_age_seconds", "age_seconds", 0, "Time since its last sample's interval ended."},
    {"sample_fresh", "fresh", 0, "1 if its last sample is recent enough to be given here."},
    {"iops", "iops", MEASURED, "Requests a second."},
    {"read_bytes_per_second", "read_bytes_per_second", MEASURED, "Bytes read a second."},
    {"write_bytes_per_second", "write_bytes_per_second", MEASURED, "Bytes written a second."},
    {"latency_seconds", "latency_ms", MEASURED | IN_MS, "Mean latency of its requests."},
    {"used_bytes", "used_bytes", MEASURED, "Space in use."},
    {0},
};

static const Metric pool_metrics[] = {
    {"busy_ratio", "busy", MEASURED, "Share of its time that its load takes, by its model."},
    {"capacity_bytes", "capacity_bytes", 0, "Its capacity in the site."},
    {"goals_missed", "goals_missed", MEASURED, "Its workloads that are past their latency goal."},
    {"control_alerts", "alerts", 0, "Troubles that its live controller cannot solve."},
    {0},
};

static const Metric workload_metrics[] = {
    {"goal_seconds", "goal_ms", IN_MS, "Its latency goal."},
    {"goal_latency_seconds", "goal_latency_ms", MEASURED | IN_MS,
     "The latency that its goal is about: the mean, or a percentile."},
    {"goal_met", "goal_met", MEASURED, "1 if its last sample is within its latency goal."},
    {"promised_iops", "goal_iops", 0, "The rate up to which its goal is promised."},
    {"limit_iops", "limit_iops", MEASURED, "The limit in force."},
    {"throttled", "throttled", MEASURED, "1 if a limit holds it back."},
    {0},
};

static const Metric server_metrics[] = {
    {"paused", "paused", 0, "1 if automation is paused."},
    {"plans_waiting", "plans_waiting", 0, "Plans that wait for a person."},
    {"action_last_failure_timestamp_seconds", "failed", 0, "When an action last failed."},
    {0},
};

static const Metric agent_metrics[] = {
    {"up", "live", 0, "1 if it is reporting."},
    {"last_contact_timestamp_seconds", "seen", 0, "When it last reported."},
    {0},
};

static const Metric webhook_metrics[] = {
    {"backlog", "backlog", 0, "Events that are yet to be delivered."},
    {"oldest_age_seconds", "oldest_seconds", 0, "Age of the oldest of them."},
    {"delivered_total", "delivered", COUNTER, "Events that the receiver took."},
    {"abandoned_total", "abandoned", COUNTER, "Events that were given up."},
    {0},
};

static double value_of(const Metric *metric, const json_t *row)
{
    if (!metric->key)
        return 1;
    if (metric->traits & MEASURED && !json_get_flag(row, "fresh"))
        return NAN;
    const json_t *value = json_object_get(row, metric->key);
    return json_is_boolean(value) ? json_is_true(value)
           : json_is_array(value)
               ? (double)json_array_size(value)
               : json_get_figure(row, metric->key) / (metric->traits & IN_MS ? 1000 : 1);
}

static void add_escaped(Buffer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '\\' || *text == '"' || *text == '\n')
            buffer_add(out, "\\");
        buffer_append(out, *text == '\n' ? "n" : text, 1);
    }
}

static void add_labels(Buffer *out, const Label *labels, const json_t *row)
{
    bool any = false;
    for (const Label *label = labels; label && label->name; label++) {
        const char *text = json_get_text(row, label->key);
        if (!text)
            continue;
        buffer_format(out, "%c%s=\"", any ? ',' : '{', label->name);
        add_escaped(out, text);
        buffer_add(out, "\"");
        any = true;
    }
    buffer_add(out, any ? "}" : "");
}

/* Each metric, for each of `rows`. */
static void add_metrics(Buffer *out, const char *prefix, const Metric *metrics, const Label *labels,
                        const json_t *rows)
{
    for (const Metric *metric = metrics; metric->name; metric++) {
        Phrase name = phrase("headroom_%s%s", prefix, metric->name);
        buffer_format(out, "# HELP %s %s\n# TYPE %s %s\n", name.text, metric->help, name.text,
                      metric->traits & COUNTER ? "counter" : "gauge");
        size_t index;
        const json_t *row;
        json_array_foreach (rows, index, row) {
            double value = value_of(metric, row);
            if (isnan(value))
                continue;
            buffer_add(out, name.text);
            add_labels(out, labels, row);
            buffer_format(out, " %.15g\n", value);
        }
    }
}

static void add_storage(Buffer *out, const json_t *now)
{
    const json_t *pools = json_object_get(now, "pools");
    const json_t *workloads = json_object_get(now, "workloads");
    const Label *of_pool = LABELS({"pool", "name"});
    const Label *of_workload = LABELS({"workload", "name"}, {"pool", "pool"});
    add_metrics(out, "pool_",
                METRICS({"info", NULL, 0, "Its live controller, and that one's mode."}),
                LABELS({"pool", "name"}, {"controller", "controller"}, {"mode", "mode"}), pools);
    add_metrics(out, "pool_", sample_metrics, of_pool, pools);
    add_metrics(out, "pool_", pool_metrics, of_pool, pools);
    add_metrics(out, "workload_", sample_metrics, of_workload, workloads);
    add_metrics(out, "workload_", workload_metrics, of_workload, workloads);
}

/* A plan may wait for two things at once. */
static json_t *describe_server(const json_t *now, const json_t *census)
{
    AUTO_JSON json_t *plans = json_object();
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(now, "plans_waiting"), index, row)
        json_object_set_new(plans, json_get_text(row, "plan"), json_true());
    return json_pack("[{s:s, s:O, s:I, s:O}]", "version", HEADROOM_VERSION, "paused",
                     json_object_get(now, "paused"), "plans_waiting",
                     (json_int_t)json_object_size(plans), "failed",
                     json_object_get(census, "failed"));
}

bool metrics_write(Db *db, Buffer *out, Error *error)
{
    AUTO_JSON json_t *now = overview_read(db, error);
    AUTO_JSON json_t *census = now ? census_take(db, error) : NULL;
    AUTO_JSON json_t *receivers = census ? receivers_list(db, error) : NULL;
    if (!receivers)
        return false;
    AUTO_JSON json_t *server = describe_server(now, census);
    add_metrics(out, "", METRICS({"build_info", NULL, 0, "The server's version."}),
                LABELS({"version", "version"}), server);
    add_metrics(out, "", server_metrics, NULL, server);
    add_metrics(out, "", METRICS({"actions", "count", 0, "Actions of approved plans, by state."}),
                LABELS({"state", "state"}), json_object_get(census, "actions"));
    add_metrics(out, "agent_", agent_metrics, LABELS({"agent", "name"}),
                json_object_get(census, "agents"));
    add_metrics(out, "webhook_", webhook_metrics, LABELS({"receiver", "receiver"}), receivers);
    add_storage(out, now);
    return true;
}
