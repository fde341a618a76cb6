#include "server/api/mismatch.h"

#include "common/memory.h"
#include "server/execute/world.h"

enum { NAMES_IN_A_NOTE = 5 };

void note_strangers(const Site *site, const json_t *summary, Sentences *notes)
{
    AUTO_FREE const char **names = NULL;
    size_t index, count = 0;
    const json_t *name;
    json_array_foreach (json_object_get(summary, "names"), index, name)
        if (names_find(&site->workload_names, json_string_value(name)) == NO_NAME)
            PUSH(names, count, json_string_value(name));
    AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_NOTE, false);
    if (count)
        sentences_add(notes, "the site has no workload for the samples of %s.", list);
}

void note_unsampled(const Site *site, const json_t *summary, Sentences *notes)
{
    AUTO(names_free) Names sampled = {0};
    AUTO_FREE const char **names = NULL;
    size_t index, count = 0;
    const json_t *name;
    json_array_foreach (json_object_get(summary, "names"), index, name)
        names_add(&sampled, json_string_value(name));
    for (size_t i = 0; i < site->workload_count; i++)
        if (!site->workloads[i].demand.count &&
            names_find(&sampled, site->workloads[i].name) == NO_NAME)
            PUSH(names, count, site->workloads[i].name);
    AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_NOTE, false);
    if (count)
        sentences_add(notes, "there are no samples of %s.", list);
}

static bool is_gated(const json_t *agents, const char *name)
{
    size_t index, at;
    const json_t *agent, *workload;
    json_array_foreach (agents, index, agent)
        json_array_foreach (json_object_get(json_object_get(agent, "report"), "workloads"), at,
                            workload)
            if (text_equal(json_get_text(workload, "name"), name) && is_behind_gate(workload) &&
                json_get_flag(workload, "throttle") && json_get_flag(agent, "live"))
                return true;
    return false;
}

void note_ungated(const Site *site, const json_t *agents, Sentences *notes)
{
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    for (size_t i = 0; i < site->workload_count; i++)
        if (workload_needs_gate(&site->workloads[i]) && !is_gated(agents, site->workloads[i].name))
            PUSH(names, count, site->workloads[i].name);
    AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_NOTE, false);
    if (count)
        sentences_add(notes,
                      "nothing holds the time_share or max_concurrency of %s; that needs a gate, "
                      "and an agent that allows throttle.",
                      list);
}
