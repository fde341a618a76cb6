#include "server/control/service.h"

#include "common/memory.h"
#include "planner/control/zone.h"
#include "server/store/control.h"

static void take_verdict(void *context, const char *pool_name, const json_t *verdict)
{
    Service *service = context;
    const Site *site = &service->stored->site;
    NameId pool = names_find(&site->pool_names, pool_name);
    if (pool == NO_NAME)
        return;
    service->decided[pool] = json_get_time(verdict, "decided");
    const char *name;
    const json_t *entry;
    json_object_foreach (json_object_get(verdict, "workloads"), name, entry) {
        NameId id = names_find(&site->workload_names, name);
        if (id == NO_NAME || site->workloads[id].pool != pool)
            continue;
        Served served = {json_get_figure(entry, "iops"), json_get_figure(entry, "demand")};
        service->served[id] = served;
        service->is_troubled |=
            served.demand > served.iops ||
            text_equal(json_get_text(entry, "region"), region_names[REGION_FAILED]);
    }
}

bool service_load(Db *db, Service *service, Error *error)
{
    if (!(service->stored = site_borrow(db, error)))
        return false;
    const Site *site = &service->stored->site;
    service->served = NEW(Served, site->workload_count);
    service->decided = NEW(Time, site->pool_count);
    for (size_t i = 0; i < site->workload_count; i++)
        service->served[i] = (Served){NAN, NAN};
    for (size_t i = 0; i < site->pool_count; i++)
        service->decided[i] = NO_TIME;
    return verdicts_each(db, take_verdict, service, error);
}

void service_free(Service *service)
{
    site_return(&service->stored);
    free(service->served);
    free(service->decided);
}
