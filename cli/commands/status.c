#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/memory.h"
#include "common/units.h"

static Phrase counted(const json_t *object, const char *key, const char *noun)
{
    size_t count = json_get_count(object, key);
    return phrase("%s %s%s", number_phrase((double)count).text, noun, plural(count));
}

static void print_site(const json_t *site)
{
    if (!json_is_object(site)) {
        puts("Site      none");
        return;
    }
    printf("Site      %s, %s, %s; applied %s UTC\n", counted(site, "pools", "pool").text,
           counted(site, "workloads", "workload").text,
           counted(site, "catalog", "catalog item").text,
           moment_phrase(json_get_time(site, "applied")).text);
}

static void print_samples(const json_t *samples)
{
    if (!json_get_count(samples, "count")) {
        puts("Samples   none");
        return;
    }
    printf("Samples   %s of %s, %s to %s\n", figure_cell(samples, "count").text,
           counted(samples, "workloads", "workload").text,
           date_phrase(json_get_time(samples, "first")).text,
           date_phrase(json_get_time(samples, "last")).text);
}

static void print_retention(const json_t *retention)
{
    static const char *const tiers[][2] = {{"raw", "agents' samples"},
                                           {"five_minute", "five-minute rows"},
                                           {"hourly", "hourly rows"},
                                           {"imported", "imports"}};
    AUTO(buffer_free) Buffer text = {0};
    size_t limited = 0;
    for (size_t i = 0; i < COUNT_OF(tiers); i++) {
        double keep_s = json_get_figure(retention, tiers[i][0]);
        if (keep_s > 0)
            buffer_format(&text, "%s%s for %s", limited++ ? ", " : "", tiers[i][1],
                          duration_phrase(keep_s).text);
    }
    if (limited < COUNT_OF(tiers))
        buffer_add(&text, limited ? ", the rest for ever" : "all, for ever");
    if (retention)
        paragraph_print(stdout, "Kept      ", text.data);
}

static void print_models(const json_t *models)
{
    printf("Models    %zu measured, %zu from a spec, %zu guessed%s\n",
           json_get_count(models, "measured"), json_get_count(models, "spec"),
           json_get_count(models, "prior"),
           json_get_flag(models, "current") ? "" : "; learning from newer input");
}

static void print_execution(const json_t *execution)
{
    printf("Agents    %zu connected, %zu silent", json_get_count(execution, "agents_live"),
           json_get_count(execution, "agents_silent"));
    if (json_get_count(execution, "problems"))
        printf("; %s, see \"headroom agents\"", counted(execution, "problems", "problem").text);
    printf("\nActions   %zu under way%s\n", json_get_count(execution, "running"),
           json_get_flag(execution, "paused") ? "; automation is PAUSED until \"headroom resume\""
                                              : "");
}

static void print_control(const json_t *control)
{
    AUTO(sentences_free) Sentences alerts = {0};
    if (!control)
        return;
    printf("Control   acting on %s, watching %zu; %s held", counted(control, "acting", "pool").text,
           json_get_count(control, "watching"), counted(control, "held", "workload").text);
    if (json_get_count(control, "surges"))
        printf("; %s, see \"headroom control\"", counted(control, "surges", "surge").text);
    puts("");
    json_get_sentences(control, "alerts", &alerts);
    for (size_t i = 0; i < alerts.count; i++)
        paragraph_print(stdout, "ALERT     ", alerts.items[i]);
}

static void print_plans(const json_t *plans)
{
    const char *approved = json_get_text(plans, "approved");
    printf("Plans     %zu proposed, %zu being made; %s%s approved\n",
           json_get_count(plans, "proposed"), json_get_count(plans, "planning"),
           approved ? "plan " : "none", approved ? approved : "");
}

static const char *next_step(const json_t *status)
{
    const json_t *plans = json_object_get(status, "plans");
    if (!json_is_object(json_object_get(status, "site")))
        return "headroom apply SITE";
    if (json_get_text(plans, "approved") || json_get_count(plans, "proposed"))
        return "headroom plans";
    return json_get_count(json_object_get(status, "samples"), "count") ? "headroom plan"
                                                                       : "headroom import FILE";
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *status = client_get(arguments, "status", error);
    if (!status || printed_as_json(arguments, status))
        return status;
    printf("Server    headroomd %s, schema %zu\n", json_get_text(status, "version"),
           json_get_count(status, "schema"));
    print_site(json_object_get(status, "site"));
    print_samples(json_object_get(status, "samples"));
    if (json_get_count(json_object_get(status, "samples"), "count"))
        print_retention(json_object_get(status, "retention"));
    print_models(json_object_get(status, "models"));
    print_plans(json_object_get(status, "plans"));
    print_execution(json_object_get(status, "execution"));
    print_control(json_object_get(status, "control"));
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(status, "notes", &notes);
    puts("");
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "Note: ", notes.items[i]);
    printf("Next: %s\n", next_step(status));
    return true;
}

const Command status_command = {
    .name = "status",
    .operands = "",
    .summary = "say what the server holds, and what to do next",
    .details = "Sums up the server's site, samples, models, plans and agents, and says where the\n"
               "site and the samples do not match.",
    .examples = "headroom status\nheadroom status --json",
    .run = run,
};
