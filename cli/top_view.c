#include "cli/top_view.h"

#include <math.h>
#include <string.h>

#include "common/console/table.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

enum {
    HEAD_LINES = 2,
    TABLE_LINES = 2, /* the gap above a table, and its heading */
    NARROWEST = 20,  /* for a name and a state */
    SHORTEST_NAME = 8,
    STATE_COLUMN = 1,
};
#define NEARLY_ALL 0.9

/* To at most `width` characters, unless that is 0. It keeps the last `tail` of them. To be freed.
 */
static char *shortened(const char *text, size_t width, size_t tail)
{
    size_t whole = text_width(text), seen = 0;
    if (!width || whole <= width)
        return copy_text(text);
    Buffer out = {0};
    for (bool is_cut = false; *text; text++) {
        size_t own = character_width(text);
        bool in_tail = own ? seen >= whole - tail : !is_cut;
        seen += own;
        if (own && !in_tail && seen >= width - tail && !is_cut)
            buffer_add(&out, "…");
        is_cut = own ? !in_tail && seen >= width - tail : is_cut;
        if (!is_cut)
            buffer_append(&out, text, 1);
    }
    return buffer_take(&out);
}

/* Long names tend to differ at their ends. */
static char *short_name(const json_t *row, const char *key)
{
    const char *name = json_get_text(row, key);
    size_t width = terminal_width() ? size_max(terminal_width() / 3, SHORTEST_NAME) : 0;
    return shortened(name ? name : "-", width, width / 2);
}

static void print_line(Tone tone, const char *text, const char *end)
{
    AUTO_FREE char *line = shortened(text, terminal_width(), 0);
    text_make_printable(line);
    print_toned(stdout, tone, line);
    fputs(end, stdout);
}

static Phrase rate_cell(const json_t *row)
{
    return json_object_get(row, "bytes_per_second")
               ? phrase("%.40s/s", size_cell(row, "bytes_per_second").text)
               : phrase("-");
}

static Phrase age_cell(const json_t *row)
{
    double age = json_get_figure(row, "age_seconds");
    return isnan(age) ? phrase("-") : duration_phrase(age);
}

static Phrase goal_cell(const json_t *row)
{
    double percentile = json_get_figure(row, "goal_percentile");
    return isnan(percentile) ? figure_cell(row, "goal_ms")
                             : phrase("%.30s p%g", figure_cell(row, "goal_ms").text, percentile);
}

typedef struct {
    const char *word;
    Tone tone;
} Standing;

static Standing workload_standing(const json_t *row)
{
    const json_t *met = json_object_get(row, "goal_met");
    return json_is_false(met)                  ? (Standing){"missed", TONE_BAD}
           : json_get_flag(row, "throttled")   ? (Standing){"held", TONE_WARNING}
           : met                               ? (Standing){"met", TONE_GOOD}
           : json_get_figure(row, "iops") == 0 ? (Standing){"idle", TONE_PLAIN}
                                               : (Standing){NULL, TONE_PLAIN};
}

static double share_used(const json_t *pool)
{
    return json_get_figure(pool, "used_bytes") / json_get_figure(pool, "capacity_bytes");
}

static Standing pool_standing(const json_t *row)
{
    return json_get_count(row, "goals_missed")         ? (Standing){"slow", TONE_BAD}
           : json_object_get(row, "surge")             ? (Standing){"surge", TONE_WARNING}
           : json_get_figure(row, "busy") > NEARLY_ALL ? (Standing){"busy", TONE_WARNING}
           : share_used(row) > NEARLY_ALL              ? (Standing){"full", TONE_WARNING}
           : json_object_get(row, "latency_ms")        ? (Standing){"ok", TONE_GOOD}
                                                       : (Standing){NULL, TONE_PLAIN};
}

/* The state says that a row is stale, since a narrow terminal has no room for its age. */
static Phrase state_cell(const json_t *row, Standing standing)
{
    if (!json_object_get(row, "sampled"))
        return phrase("no data");
    if (json_get_flag(row, "fresh"))
        return phrase("%s", standing.word ? standing.word : "-");
    return standing.word ? phrase("was %s", standing.word) : phrase("stale");
}

static void set_tones(Table *table, const json_t *row, Standing standing)
{
    if (json_get_flag(row, "fresh"))
        table_set_tone(table, STATE_COLUMN, standing.tone);
    else
        for (size_t i = STATE_COLUMN; i < strlen(table->align); i++)
            table_set_tone(table, i, TONE_FAINT);
}

static Phrase control_cell(const json_t *pool)
{
    const char *controller = json_get_text(pool, "controller"), *mode = json_get_text(pool, "mode");
    if (!controller || !mode || text_equal(controller, "none"))
        return phrase("-");
    return phrase("%s, %s", controller, mode);
}

static void print_pools(const json_t *pools, size_t count)
{
    AUTO(table_free) Table table = {.align = "llRRRRRRRL"};
    TABLE_ROW(&table, "Pool", "State", "Busy", "ms", "IOPS", "Space", "Missed", "Age", "Throughput",
              "Control");
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_array_get(pools, i);
        AUTO_FREE char *name = short_name(row, "name");
        Standing standing = pool_standing(row);
        TABLE_ROW(&table, name, state_cell(row, standing).text,
                  percent_cell(json_get_figure(row, "busy")).text,
                  figure_cell(row, "latency_ms").text, figure_cell(row, "iops").text,
                  percent_cell(share_used(row)).text, figure_cell(row, "goals_missed").text,
                  age_cell(row).text, rate_cell(row).text, control_cell(row).text);
        set_tones(&table, row, standing);
    }
    puts("");
    table_print(&table, stdout);
}

static void print_workloads(const json_t *workloads, size_t count)
{
    AUTO(table_free) Table table = {.align = "llRRRRRLR"};
    TABLE_ROW(&table, "Workload", "State", "ms", "Goal", "IOPS", "Limit", "Age", "Pool",
              "Throughput");
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_array_get(workloads, i);
        AUTO_FREE char *name = short_name(row, "name");
        AUTO_FREE char *pool = short_name(row, "pool");
        Standing standing = workload_standing(row);
        bool is_judged = json_object_get(row, "goal_latency_ms");
        TABLE_ROW(&table, name, state_cell(row, standing).text,
                  figure_cell(row, is_judged ? "goal_latency_ms" : "latency_ms").text,
                  goal_cell(row).text, figure_cell(row, "iops").text,
                  figure_cell(row, "limit_iops").text, age_cell(row).text, pool,
                  rate_cell(row).text);
        set_tones(&table, row, standing);
    }
    puts("");
    table_print(&table, stdout);
}

static void print_summary(const json_t *workloads)
{
    size_t fresh = 0, missed = 0, held = 0, index;
    double youngest_s = NAN;
    const json_t *row;
    json_array_foreach (workloads, index, row) {
        youngest_s = fmin(youngest_s, json_get_figure(row, "age_seconds"));
        if (!json_get_flag(row, "fresh"))
            continue;
        fresh++;
        missed += json_is_false(json_object_get(row, "goal_met"));
        held += json_get_flag(row, "throttled");
    }
    AUTO_FREE char *text =
        fresh ? format_text("%zu goal%s missed, %zu held back, %zu of %zu fresh", missed,
                            plural(missed), held, fresh, json_array_size(workloads))
        : isnan(youngest_s) ? copy_text("No samples yet: headroom import FILE")
                            : format_text("Nothing is fresh: the last sample is %s old",
                                          duration_phrase(youngest_s).text);
    print_line(missed ? TONE_BAD : fresh ? TONE_PLAIN : TONE_WARNING, text, "\n");
}

static void print_head(const json_t *now)
{
    const json_t *waiting = json_object_get(now, "plans_waiting");
    size_t count = json_array_size(waiting);
    Time time = json_get_time(now, "time");
    AUTO(buffer_free) Buffer text = {0};
    buffer_format(&text, "%s:%02d UTC", moment_phrase(time).text, (int)(time % MINUTE));
    if (json_get_flag(now, "paused"))
        buffer_add(&text, ", paused");
    if (count)
        buffer_format(&text, ", plan %s is waiting",
                      json_get_text(json_array_get(waiting, count - 1), "plan"));
    print_line(TONE_STRONG, text.data, "\n");
    print_summary(json_object_get(now, "workloads"));
}

static void print_frame(const json_t *now, size_t pools, size_t workloads)
{
    print_head(now);
    if (pools)
        print_pools(json_object_get(now, "pools"), pools);
    if (workloads)
        print_workloads(json_object_get(now, "workloads"), workloads);
}

static size_t count_in(const json_t *now, const char *list)
{
    return json_array_size(json_object_get(now, list));
}

void top_print(const json_t *now)
{
    print_frame(now, count_in(now, "pools"), count_in(now, "workloads"));
}

static size_t less(size_t count, size_t taken)
{
    return count > taken ? count - taken : 0;
}

/* Pools get a third of the rows, and any that workloads do not need. */
void top_print_within(const json_t *now, size_t lines, const char *trouble)
{
    if (lines <= HEAD_LINES || (terminal_width() && terminal_width() < NARROWEST)) {
        print_line(TONE_PLAIN, "Too small", "");
        return;
    }
    size_t all_pools = count_in(now, "pools"), all_workloads = count_in(now, "workloads");
    size_t room = less(lines, HEAD_LINES + TABLE_LINES + 1), shared = less(room, TABLE_LINES);
    size_t pools = size_min(all_pools, size_max(shared / 3, less(shared, all_workloads)));
    size_t workloads = size_min(all_workloads, pools ? shared - pools : room);
    print_frame(now, pools, workloads);
    AUTO(buffer_free) Buffer foot = {0};
    buffer_add(&foot, trouble ? trouble : "q quits");
    if (!trouble && workloads < all_workloads)
        buffer_format(&foot, "; %zu of %zu workloads", workloads, all_workloads);
    if (!trouble && pools < all_pools)
        buffer_format(&foot, "; %zu of %zu pools", pools, all_pools);
    print_line(trouble ? TONE_BAD : TONE_FAINT, foot.data, "");
}
