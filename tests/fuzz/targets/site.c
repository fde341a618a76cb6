/* Sites, and the YAML that changes one: what-ifs, newcomers and faults. */
#include "common/what_if.h"
#include "planner/simulate/scenario.h"
#include "tests/fuzz/targets/targets.h"

static void check_workload(const Site *site, size_t index)
{
    const Workload *workload = &site->workloads[index];
    REQUIRE(name_check(workload->name, &(Error){0}));
    REQUIRE(names_find(&site->workload_names, workload->name) == index);
    REQUIRE(workload->pool < site->pool_count && workload->path.count <= LONGEST_PATH);
    REQUIRE(is_amount_or_unknown(workload->size_bytes) && is_amount_or_unknown(workload->goal_s));
    REQUIRE(is_amount_or_unknown(workload->growth_bytes_per_second));
    REQUIRE(workload_floor(workload) >= 1 && (!workload->demand.count || workload->demand.every));
    for (size_t i = 0; i < workload->demand.count; i++)
        REQUIRE(isfinite(workload->demand.iops[i]) && workload->demand.iops[i] >= 0);
    for (size_t i = 0; i < workload->apart_from.count; i++) {
        size_t other = workload->apart_from.items[i];
        REQUIRE(other != index && indices_have(&site->workloads[other].apart_from, index));
        REQUIRE(!indices_have(&workload->together, other));
    }
    for (size_t i = 0; i < workload->together.count; i++)
        REQUIRE(indices_have(&site->workloads[workload->together.items[i]].together, index));
}

static void check_site(const Site *site)
{
    REQUIRE(site->window >= SHORTEST_WINDOW && site->window <= LONGEST_WINDOW && site->step >= 0);
    REQUIRE(site->pool_count && site->margin >= 0 && site->margin < 1 && site->budget >= 0);
    for (size_t i = 0; i < site->pool_count; i++) {
        REQUIRE(names_find(&site->pool_names, site->pools[i].name) == i);
        REQUIRE(is_amount_or_unknown(site->pools[i].capacity_bytes));
        REQUIRE(site_control(site, i).interval >= 1);
    }
    for (size_t i = 0; i < site->workload_count; i++)
        check_workload(site, i);
}

static bool try_change(const char *text, bool is_newcomer)
{
    AUTO(site_free) Site site;
    AUTO(sentences_free) Sentences notes = {0};
    Error error = {0};
    Fault fault;
    fixed_site(&site);
    if (is_newcomer && explained(fault_parse(text, &site, &fault, &error), &error)) {
        REQUIRE(fault.subject && fault.at_s >= 0 && fault.for_s > 0);
        return true;
    }
    bool accepted = explained(is_newcomer ? what_if_newcomer(&site, text, &error)
                                          : what_if_apply(&site, text, &notes, &error),
                              &error);
    if (accepted)
        check_site(&site);
    return accepted;
}

bool fuzz_site(const Buffer *input)
{
    AUTO(site_free) Site site;
    Error error = {0};
    if (site_parse(input->data, input->length, "site", &site, &error)) {
        check_site(&site);
        return true;
    }
    REQUIRE(text_starts_with(error.message, "site:") && !site.workloads && !site.pools);
    explained(false, &error);
    /* These come as one argument. */
    return !strchr(input->data, '\n') &&
           (try_change(input->data, false) || try_change(input->data, true));
}
