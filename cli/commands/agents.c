/* enroll, revoke and agents. */
#include <math.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/memory.h"
#include "common/names.h"

static json_t *post_host(const Arguments *arguments, const char *path, Error *error)
{
    const char *name = arguments->operands[0];
    AUTO_JSON json_t *body = name_check(name, error) ? json_pack("{s:s}", "name", name) : NULL;
    AUTO_JSON json_t *workloads = json_array();
    for (size_t i = 0; i < arguments->option_count; i++) {
        const GivenOption *option = &arguments->options[i];
        if (!text_equal(option->name, "workload"))
            continue;
        if (!name_check(option->value, error))
            return error_at(error, "--workload"), NULL;
        json_array_append_new(workloads, json_string(option->value));
        json_object_set(body, "workloads", workloads);
    }
    return body ? client_post(arguments, path, body, error) : NULL;
}

static bool enroll(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *reply = post_host(arguments, "agents/enroll", error);
    if (reply && !printed_as_json(arguments, reply)) {
        puts(json_get_text(reply, "token"));
        fprintf(
            stderr,
            "Enrolled %s. Its token belongs in the agent's token_file, and is shown only now.\n",
            arguments->operands[0]);
        if (!json_object_get(reply, "workloads"))
            fputs("It covers any workload that no other host is enrolled with; --workload narrows "
                  "that.\n",
                  stderr);
    }
    return reply;
}

static bool revoke_host(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *reply = post_host(arguments, "agents/revoke", error);
    if (reply && !printed_as_json(arguments, reply))
        printf("The token of %s no longer works. Its limits end with their lease.\n",
               arguments->operands[0]);
    return reply;
}

static Phrase state_of(const json_t *agent)
{
    Time seen = json_get_time(agent, "seen");
    if (json_get_flag(agent, "revoked") || json_get_flag(agent, "live"))
        return phrase(json_get_flag(agent, "live") ? "connected" : "revoked");
    return seen == NO_TIME ? phrase("not heard from yet")
                           : phrase("silent since %s UTC", moment_phrase(seen).text);
}

static void print_pool(const json_t *pool)
{
    printf("Pool %s", json_get_text(pool, "name"));
    if (json_get_text(pool, "device"))
        printf(", device %s", json_get_text(pool, "device"));
    if (json_get_text(pool, "gate"))
        printf(", through a gate");
    if (json_get_text(pool, "directory"))
        printf(", %s, %s used, %s free", json_get_text(pool, "directory"),
               size_cell(pool, "used_bytes").text, size_cell(pool, "free_bytes").text);
    puts("");
}

static void add_workload(Table *table, const json_t *workload)
{
    bool throttle = json_get_flag(workload, "throttle"),
         migrate = json_get_text(workload, "migrate");
    bool ours = !isnan(json_get_figure(workload, "limit_iops"));
    TABLE_ROW(table, json_get_text(workload, "name"), json_get_text(workload, "backend"),
              figure_cell(workload, "iops").text, figure_cell(workload, "latency_ms").text,
              phrase("%s%s",
                     ours || !json_get_flag(workload, "binding")
                         ? figure_cell(workload, "limit_iops").text
                         : "its own",
                     json_get_flag(workload, "binding") ? ", binding" : "")
                  .text,
              size_cell(workload, "used_bytes").text,
              throttle && migrate ? "throttle, migrate"
              : throttle          ? "throttle"
              : migrate           ? "migrate"
                                  : "-",
              json_get_text(workload, "device"));
}

static void print_scope(const json_t *agent)
{
    AUTO(sentences_free) Sentences patterns = {0};
    json_get_sentences(agent, "workloads", &patterns);
    AUTO_FREE char *list =
        text_list((const char *const *)patterns.items, patterns.count, patterns.count, false);
    if (patterns.count)
        paragraph_print(stdout, "Its token covers ", list);
}

static void print_agent(const json_t *agent)
{
    const json_t *report = json_object_get(agent, "report"), *item;
    const json_t *workloads = json_object_get(report, "workloads");
    AUTO(table_free) Table table = {.align = "llrrrrll"};
    size_t index;
    printf("Host %s: %s\n", json_get_text(agent, "name"), state_of(agent).text);
    print_scope(agent);
    json_array_foreach (json_object_get(report, "pools"), index, item)
        print_pool(item);
    json_array_foreach (json_object_get(report, "missing_pools"), index, item)
        printf("Pool %s is missing: %s\n", json_get_text(item, "name"),
               json_get_text(item, "cause"));
    TABLE_ROW(&table, "Workload", "Through", "IOPS", "ms", "Limit", "Used", "Allows", "On");
    json_array_foreach (workloads, index, item)
        add_workload(&table, item);
    if (json_array_size(workloads))
        table_print(&table, stdout);
    json_array_foreach (workloads, index, item) {
        const char *problem =
            json_get_text(item, json_get_text(item, "limit_error") ? "limit_error" : "problem");
        AUTO_FREE char *text =
            problem ? format_text("%s: %s", json_get_text(item, "name"), problem) : NULL;
        if (text)
            paragraph_print(stdout, "Problem: ", text);
    }
}

static bool list(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *all = client_get(arguments, "agents", error);
    AUTO_JSON json_t *agents = json_array();
    const char *wanted = arguments->operand_count ? arguments->operands[0] : NULL;
    size_t index;
    json_t *agent;
    json_array_foreach (all, index, agent)
        if (!wanted || text_equal(json_get_text(agent, "name"), wanted))
            json_array_append(agents, agent);
    if (all && wanted && !json_array_size(agents))
        return bad_input(error, "there is no agent \"%s\"", wanted);
    if (!all || printed_as_json(arguments, agents))
        return all;
    json_array_foreach (agents, index, agent) {
        fputs(index ? "\n" : "", stdout);
        print_agent(agent);
    }
    if (!json_array_size(agents))
        puts("There are no agents yet. Add one with: headroom enroll HOST");
    return true;
}

#define TAKES_A_HOST .operands = "HOST", .least_operands = 1, .most_operands = 1

const Command enroll_command = {
    .name = "enroll",
    TAKES_A_HOST,
    .summary = "make the token for a host's agent",
    .details =
        "Prints a new token, which opens only the agents' routes. Enrolling a host again\n"
        "replaces its token. With --workload, the token covers only those, and no host that was\n"
        "enrolled without them can speak for them. They stay until others are given.",
    .examples =
        "(umask 077; headroom enroll kvm1 --workload orders --workload 'web-*' > agent.token)",
    .options = (const Option[]){{"workload", "PATTERN",
                                 "a workload on this host, such as 'web-*'; may repeat"},
                                WHY_OPTION,
                                {0}},
    .run = enroll,
};

const Command revoke_command = {
    .name = "revoke",
    TAKES_A_HOST,
    .summary = "withdraw the token of a host's agent",
    .details = "Shuts an agent out. Its samples stay. A move or an order that it had begun fails,\n"
               "so this is also the way to give up on a host that will not come back.",
    .examples = "headroom revoke kvm1 --why 'host retired'",
    .options = ONLY_WHY,
    .run = revoke_host,
};

const Command agents_command = {
    .name = "agents",
    .operands = "[HOST]",
    .most_operands = 1,
    .summary = "list the hosts, and what each agent sees now",
    .details = "Shows each agent's pools and workloads: the last sample, the limit in force, what\n"
               "its settings allow, the device that it resolved, and any problem.",
    .examples = "headroom agents\nheadroom agents kvm1 --json",
    .run = list,
};
