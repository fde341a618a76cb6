#include "server/api/scope.h"

#include <fnmatch.h>
#include <string.h>

#include "common/memory.h"

bool scope_load(Db *db, const char *agent, Scope *scope, Error *error)
{
    static const char sql[] =
        "SELECT json_build_object('own', workloads IS NOT NULL, 'patterns', coalesce(workloads,"
        "    (SELECT json_agg(pattern) FROM agents others, json_array_elements(others.workloads) "
        "pattern"
        "        WHERE others.token_digest IS NOT NULL))) FROM agents WHERE name = $1";
    AUTO_JSON json_t *row = rows_take_json(DB_QUERY(db, error, sql, agent), error);
    *scope = (Scope){json_incref(json_object_get(row, "patterns")), json_get_flag(row, "own")};
    return row != NULL;
}

void scope_free(Scope *scope)
{
    json_decref(scope->patterns);
}

static bool covers(const Scope *scope, const char *workload)
{
    size_t index;
    const json_t *pattern;
    json_array_foreach (scope->patterns, index, pattern)
        if (text_equal(json_string_value(pattern), workload) ||
            fnmatch(json_string_value(pattern), workload, 0) == 0)
            return scope->are_own;
    return !scope->are_own;
}

json_t *scope_trim_samples(const Scope *scope, SampleSet *samples)
{
    json_t *refused = json_array();
    size_t kept = 0;
    for (size_t at = 0, count; at < samples->count; at += count) {
        const Sample *first = &samples->items[at];
        const char *name = samples->names.text[first->subject];
        count = samples_run_at(samples, at).count;
        if (!first->is_component && !covers(scope, name)) {
            json_array_append_new(refused, json_string(name));
            continue;
        }
        memmove(&samples->items[kept], first, count * sizeof *first);
        kept += count;
    }
    samples->count = kept;
    return refused;
}

bool scope_trim_report(const Scope *scope, json_t *report)
{
    json_t *workloads = json_object_get(report, "workloads"), *workload;
    bool trimmed = false;
    size_t index;
    json_array_foreach (workloads, index, workload) {
        const char *name = json_get_text(workload, "name");
        if (!name || covers(scope, name))
            continue;
        json_array_set_new(
            workloads, index,
            json_pack("{s:s, s:s}", "name", name, "problem",
                      "this host's token does not cover it; see \"headroom enroll --help\""));
        trimmed = true;
    }
    return trimmed;
}
