/* control and why. */
#include <math.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/http.h"
#include "common/memory.h"
#include "common/units.h"

static json_t *ask(const Arguments *arguments, const char *route, const char *key,
                   const char *value, Error *error)
{
    AUTO(buffer_free) Buffer path = {0};
    buffer_add(&path, route);
    url_add_parameter(&path, key, value);
    return client_get(arguments, path.data, error);
}

static Phrase event_time(const json_t *event)
{
    Time time = json_get_time(event, "time");
    return phrase("%.40s:%02d", moment_phrase(time).text, (int)(time % MINUTE));
}

static void print_events(const json_t *events)
{
    AUTO(table_free) Table table = {.align = "llww"};
    TABLE_ROW(&table, "When (UTC)", "Of", "What", "Why");
    size_t index;
    const json_t *event;
    json_array_foreach (events, index, event)
        TABLE_ROW(&table, event_time(event).text,
                  json_get_text(event, json_get_text(event, "workload") ? "workload" : "pool"),
                  json_get_text(event, "what"), json_get_text(event, "why"));
    if (json_array_size(events)) {
        puts("");
        table_print(&table, stdout);
    }
}

static void print_sentences(const json_t *object, const char *key, const char *lead)
{
    AUTO(sentences_free) Sentences sentences = {0};
    json_get_sentences(object, key, &sentences);
    for (size_t i = 0; i < sentences.count; i++)
        paragraph_print(stdout, lead, sentences.items[i]);
}

static void print_workloads(const json_t *pool, bool watches)
{
    AUTO(table_free) Table table = {.align = "lrrlr"};
    TABLE_ROW(&table, "Workload", "IOPS", "ms", "Region", watches ? "Would be held to" : "Held to");
    const char *name;
    const json_t *entry;
    json_object_foreach (json_object_get(pool, "workloads"), name, entry) {
        const char *region = json_get_text(entry, "region"),
                   *held_to = json_get_text(entry, "held_to");
        double iops = json_get_figure(entry, "iops");
        TABLE_ROW(&table, name, isnan(iops) ? "-" : number_phrase(round(iops)).text,
                  figure_cell(entry, "latency_ms").text, region ? region : "no reading",
                  held_to ? held_to : "-");
    }
    if (json_object_size(json_object_get(pool, "workloads")))
        table_print(&table, stdout);
}

static void print_surge(const json_t *surge)
{
    const char *plan = json_get_text(surge, "plan");
    AUTO_FREE char *text = format_text(
        "%s. Since %s UTC that has lost %s.%s%s", json_get_text(surge, "cause"),
        moment_phrase(json_get_time(surge, "since")).text, figure_cell(surge, "loss").text,
        plan ? " Its plan: headroom show " : "", plan ? plan : "");
    paragraph_print(stdout, "Surge: ", text);
}

static void print_pool(const json_t *pool)
{
    const char *mode = json_get_text(pool, "mode");
    bool watches = text_equal(mode, "watch");
    if (text_equal(json_get_text(pool, "controller"), "none")) {
        printf("Pool %s: no controller\n", json_get_text(pool, "pool"));
        return;
    }
    printf("Pool %s: %s, every %zu s, %s", json_get_text(pool, "pool"),
           json_get_text(pool, "controller"), json_get_count(pool, "interval"),
           watches                   ? "only watching"
           : text_equal(mode, "act") ? "acting"
                                     : "acting within plans");
    if (json_get_figure(pool, "confidence") >= 0)
        printf("; confidence %.0f%%", 100 * json_get_figure(pool, "confidence"));
    if (json_get_figure(pool, "copy_pace") < 1)
        printf("; moves at %.0f%% of their speed", 100 * json_get_figure(pool, "copy_pace"));
    puts(json_get_text(pool, "decided") ? "" : "; no readings yet");
    print_workloads(pool, watches);
    if (json_object_get(pool, "surge"))
        print_surge(json_object_get(pool, "surge"));
    print_sentences(pool, "alerts", "Alert: ");
}

static bool show_control(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *control =
        ask(arguments, "control", "last", argument(arguments, "last"), error);
    if (!control || printed_as_json(arguments, control))
        return control;
    size_t index;
    const json_t *pool;
    if (json_get_flag(control, "paused"))
        puts("Automation is PAUSED until \"headroom resume\", so every controller only watches.\n");
    json_array_foreach (json_object_get(control, "pools"), index, pool) {
        fputs(index ? "\n" : "", stdout);
        print_pool(pool);
    }
    if (!json_array_size(json_object_get(control, "pools")))
        puts("There is no site yet. Give the server one with: headroom apply SITE");
    print_events(json_object_get(control, "events"));
    return true;
}

static bool show_why(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *why = ask(arguments, "why", "workload", arguments->operands[0], error);
    if (why && !printed_as_json(arguments, why)) {
        print_sentences(why, "explanation", "");
        print_events(json_object_get(why, "events"));
    }
    return why;
}

const Command control_command = {
    .name = "control",
    .operands = "",
    .summary = "show what the live controllers see and do",
    .details =
        "Shows each pool's controller, its workloads' last readings and limits, any surge or\n"
        "alert, and what it did lately, or in the watch mode would have done.",
    .examples = "headroom control\nheadroom control --last 500 --json",
    .options = (const Option[]){{"last", "N", "how many events (default: 20)"}, {0}},
    .run = show_control,
};

const Command why_command = {
    .name = "why",
    .operands = "WORKLOAD",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "explain a workload's present limit",
    .details = "Says whether the workload is limited, by which plan or controller, for whose sake\n"
               "and since when.",
    .examples = "headroom why backup",
    .run = show_why,
};
