#include "agent/gate_view.h"

#include <math.h>

#include "common/console/table.h"
#include "common/histogram.h"
#include "common/memory.h"
#include "common/units.h"

/* A volume's totals, twice. */
typedef struct {
    const json_t *before, *after;
} Change;

static double rise(Change change, const char *key)
{
    return json_get_figure(change.after, key) - json_get_figure(change.before, key);
}

static Phrase figure(double value)
{
    return isfinite(value) ? number_phrase(value) : phrase("-");
}

static Phrase latency_cell(Change change, const char *key)
{
    Histogram before = histogram_from_json(json_object_get(change.before, key));
    Histogram after = histogram_from_json(json_object_get(change.after, key));
    Histogram since = histogram_since(&after, &before);
    double mean_ms = 1000 * histogram_mean(&since);
    return isnan(mean_ms) ? phrase("-")
                          : phrase("%.2f/%.2f", mean_ms, 1000 * histogram_quantile(&since, 0.99));
}

static char *controls_text(const json_t *controls)
{
    AUTO(sentences_free) Sentences parts = {0};
    if (json_object_get(controls, "iops"))
        sentences_add(&parts, "%s IOPS", figure_cell(controls, "iops").text);
    if (json_object_get(controls, "bytes_per_second"))
        sentences_add(&parts, "%s/s", size_cell(controls, "bytes_per_second").text);
    if (json_object_get(controls, "concurrency"))
        sentences_add(&parts, "%s at once", figure_cell(controls, "concurrency").text);
    if (json_object_get(controls, "time_reserve"))
        sentences_add(&parts, "reserve %g%%", 100 * json_get_figure(controls, "time_reserve"));
    if (json_object_get(controls, "time_limit"))
        sentences_add(&parts, "limit %g%%", 100 * json_get_figure(controls, "time_limit"));
    return text_list((const char *const *)parts.items, parts.count, parts.count, false);
}

static void add_volume(Table *table, Change change)
{
    double seconds = rise(change, "clock"),
           requests = rise(change, "reads") + rise(change, "writes");
    AUTO_FREE char *controls = controls_text(json_object_get(change.after, "controls"));
    TABLE_ROW(
        table, json_get_text(change.after, "name"), json_get_text(change.after, "pool"),
        figure(round(requests / seconds)).text,
        figure((rise(change, "read_bytes") + rise(change, "write_bytes")) / seconds / MIB).text,
        percent_cell(rise(change, "reads") / requests).text,
        percent_cell(rise(change, "sequential") / requests).text,
        figure(rise(change, "outstanding_seconds") / seconds).text,
        percent_cell(rise(change, "device_seconds") / seconds).text,
        latency_cell(change, "queue_wait").text, latency_cell(change, "device_latency").text,
        controls);
}

static void print_notes(Change change)
{
    const json_t *volume = change.after;
    const char *name = json_get_text(volume, "name");
    if (json_get_text(volume, "last_error"))
        printf("Note: %s has had %s error%s since the gate started. The last, on pool %s: %s.\n",
               name, figure_cell(volume, "errors").text, plural(json_get_count(volume, "errors")),
               json_get_text(volume, "pool"), json_get_text(volume, "last_error"));
    if (rise(change, "crowded") > 0)
        printf("Note: a client of %s uses all its threads; start nbdkit with a larger --threads.\n",
               name);
}

static Change change_of(const json_t *before, const json_t *volume, size_t index)
{
    const json_t *earlier = json_array_get(json_object_get(before, "volumes"), index);
    return (Change){text_equal(json_get_text(earlier, "name"), json_get_text(volume, "name"))
                        ? earlier
                        : volume,
                    volume};
}

static void print_move(const json_t *move)
{
    double done = json_get_figure(move, "done_bytes") / json_get_figure(move, "all_bytes");
    bool runs = text_equal(json_get_text(move, "state"), "running");
    if (runs && json_get_text(move, "note"))
        printf("Move %.8s of %s: %s.\n", json_get_text(move, "id"), json_get_text(move, "volume"),
               json_get_text(move, "note"));
    else if (runs)
        printf("Move %.8s: %s is going to %s, at up to %s/s; %s done.\n", json_get_text(move, "id"),
               json_get_text(move, "volume"), json_get_text(move, "to"),
               size_cell(move, "bytes_per_second").text, percent_cell(isnan(done) ? 0 : done).text);
    else if (json_get_text(move, "kept") && !json_get_flag(move, "removed"))
        printf("Move %.8s: %s went to %s, and its old copy is kept as %s\n",
               json_get_text(move, "id"), json_get_text(move, "volume"), json_get_text(move, "to"),
               json_get_text(move, "kept"));
}

void gate_view_print(const json_t *before, const json_t *after)
{
    AUTO(table_free) Table table = {.align = "llrrrrrrrrw"};
    size_t index;
    const json_t *item;
    TABLE_ROW(&table, "Volume", "Pool", "IOPS", "MiB/s", "Reads", "Seq.", "Demand", "Time",
              "Wait ms", "Device ms", "Controls");
    json_array_foreach (json_object_get(after, "volumes"), index, item)
        add_volume(&table, change_of(before, item, index));
    table_print(&table, stdout);
    puts("\nOver the last second. Seq. is the sequential share, Demand the requests outstanding,\n"
         "and Time the share of the pool's. Wait, in the gate, and Device are mean/p99.");
    json_array_foreach (json_object_get(after, "volumes"), index, item)
        print_notes(change_of(before, item, index));
    json_array_foreach (json_object_get(after, "moves"), index, item)
        print_move(item);
}
