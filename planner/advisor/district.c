#include "planner/advisor/district.h"

#include "common/memory.h"

/* Those that are in the district, by their numbers there. */
static Indices renumbered(const Indices *workloads, const Site *whole, const Site *own)
{
    Indices kept = {0};
    for (size_t i = 0; i < workloads->count; i++) {
        NameId id = names_find(&own->workload_names, whole->workloads[workloads->items[i]].name);
        if (id != NO_NAME)
            PUSH(kept.items, kept.count, id);
    }
    return kept;
}

static void take_site(const Problem *whole, const Indices *pools, Site *site)
{
    *site = *whole->site;
    site->pools = NEW(Pool, site->pool_count = pools->count);
    site->workloads = NULL;
    site->workload_count = 0;
    site->pool_names = site->workload_names = (Names){0};
    for (size_t pool = 0; pool < pools->count; pool++) {
        site->pools[pool] = whole->site->pools[pools->items[pool]];
        names_add(&site->pool_names, site->pools[pool].name);
    }
    /* In the whole site's order, since a group's first is its leader. */
    for (size_t t = 0; t < whole->tenant_count; t++) {
        Workload workload = whole->site->workloads[t];
        if (!indices_have(pools, workload.pool))
            continue;
        workload.pool = names_find(&site->pool_names, whole->site->pools[workload.pool].name);
        names_add(&site->workload_names, workload.name);
        PUSH(site->workloads, site->workload_count, workload);
    }
    for (size_t i = 0; i < site->workload_count; i++) {
        Workload *workload = &site->workloads[i];
        workload->apart_from = renumbered(&workload->apart_from, whole->site, site);
        workload->together = renumbered(&workload->together, whole->site, site);
    }
}

void district_make(const Problem *whole, const Indices *pools, District *district)
{
    Site *site = &district->site;
    Problem *problem = &district->problem;
    take_site(whole, pools, site);
    size_t skipped = whole->site->pool_count - pools->count;
    *problem = *whole;
    problem->site = site;
    problem->budget = 0;
    problem->hardware = NEW(Hardware, problem->hardware_count -= skipped);
    problem->tenants = NEW(Tenant, problem->tenant_count = site->workload_count);
    for (size_t h = 0; h < problem->hardware_count; h++)
        problem->hardware[h] = whole->hardware[h < pools->count ? pools->items[h] : h + skipped];
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *from =
            &whole->tenants[names_find(&whole->site->workload_names, site->workloads[t].name)];
        Tenant *tenant = &problem->tenants[t];
        *tenant = *from;
        tenant->workload = &site->workloads[t];
        tenant->costs_s = tenant_table_costs(problem, tenant);
    }
    problem_list_residents(problem);
}

void district_free(District *district)
{
    Site *site = &district->site;
    Problem *problem = &district->problem;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        free(problem->tenants[t].costs_s);
        free(site->workloads[t].apart_from.items);
        free(site->workloads[t].together.items);
    }
    for (size_t pool = 0; pool < site->pool_count; pool++)
        free(problem->residents[pool].items);
    free(problem->residents);
    free(problem->tenants);
    free(problem->hardware);
    free(site->pools);
    free(site->workloads);
    names_free(&site->pool_names);
    names_free(&site->workload_names);
}
