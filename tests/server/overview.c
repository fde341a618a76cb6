/* GET /api/v1/now. */
#include "tests/rig/watching.h"

TestSuite(overview, .timeout = 180);

static const char site[] =
    "pools:\n"
    "  - {name: calm, capacity: 1TiB}\n"
    "  - {name: array, capacity: 100GiB, control: {controller: chameleon, mode: watch},\n"
    "     spec: {latency: 1ms, read_iops: 1000, write_iops: 1000, bandwidth: 1000TiB/s}}\n"
    "workloads:\n"
    "  - {name: fine, pool: array, size: 10GiB, slo: {latency: 10ms}}\n"
    "  - {name: tail, pool: array, size: 10GiB, slo: {latency: 10ms, percentile: 99}}\n"
    "  - {name: held, pool: array, size: 10GiB, slo: {latency: 10ms}}\n"
    "  - {name: old, pool: calm, slo: {latency: 10ms}}\n"
    "  - {name: unseen, pool: calm, slo: {latency: 10ms}}\n";

static const json_t *named(const json_t *now, const char *list, const char *name)
{
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(now, list), index, row)
        if (text_equal(json_get_text(row, "name"), name))
            return row;
    cr_assert_fail("there is no %s among the %s", name, list);
    return NULL;
}

static const char *order_of(const json_t *now, const char *list)
{
    const char *names = "";
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(now, list), index, row)
        names = text_of("%s%s ", names, json_get_text(row, "name"));
    return names;
}

static void check_workloads(const json_t *now)
{
    cr_assert_str_eq(order_of(now, "workloads"), "tail held fine stranger old unseen ");
    const json_t *tail = named(now, "workloads", "tail"), *held = named(now, "workloads", "held"),
                 *old = named(now, "workloads", "old");
    cr_assert(json_is_false(json_object_get(tail, "goal_met")) && json_get_flag(tail, "fresh"));
    cr_assert(json_get_figure(tail, "latency_ms") == 2 &&
              json_get_figure(tail, "goal_latency_ms") == 30);
    cr_assert(json_get_flag(named(now, "workloads", "fine"), "goal_met"));
    cr_assert(json_get_figure(held, "limit_iops") == 50 && json_get_flag(held, "throttled"));
    cr_assert_null(json_object_get(held, "goal_met"), "time in a throttle is not judged");
    cr_assert(!json_get_flag(old, "fresh") && json_get_figure(old, "iops") == 7);
    assert_near(json_get_figure(old, "age_seconds"), 70 * DAY, 1e-4);
    cr_assert_null(json_object_get(named(now, "workloads", "unseen"), "iops"));
    cr_assert_not(json_get_flag(named(now, "workloads", "stranger"), "in_site"));
}

Test(overview, it_gives_each_pool_and_workload_with_the_worst_first)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO_JSON json_t *empty = server_get(&server, "/api/v1/now");
    cr_assert_str_eq(order_of(empty, "workloads"), "");
    site_apply(site);
    send_samples(&server, NULL, "workload,iops,latency_ms", "fine,100,5", (Beat){-60, 0, 20});
    send_samples(&server, NULL, "workload,iops", "fine,999", (Beat){HOUR, HOUR + 1, 1});
    send_samples(&server, NULL, "workload,iops,latency_ms,latency_p99_ms", "tail,200,2,30",
                 (Beat){-60, 0, 20});
    send_samples(&server, NULL, "workload,iops,latency_ms,limit_iops,latency_has_throttle",
                 "held,50,80,50,1", (Beat){-60, 0, 20});
    send_samples(&server, NULL, "workload,pool,iops", "stranger,other,1", (Beat){-60, 0, 20});
    send_samples(&server, NULL, "workload,iops,latency_ms", "old,7,50",
                 (Beat){-71 * DAY, -70 * DAY, HOUR});
    json_decref(server_get(&server, "/api/v1/models"));
    AUTO_JSON json_t *now = server_get(&server, "/api/v1/now");
    check_workloads(now);
    cr_assert_str_eq(order_of(now, "pools"), "array other calm ");
    const json_t *array = named(now, "pools", "array"), *calm = named(now, "pools", "calm");
    cr_assert(json_get_figure(array, "iops") == 350 && json_get_figure(array, "latency_ms") == 3);
    cr_assert(json_get_figure(array, "busy") > 0.1 && json_get_figure(array, "busy") < 1);
    cr_assert_eq(json_get_figure(array, "used_bytes"), 30.0 * (1 << 30));
    cr_assert_eq(json_get_count(array, "goals_missed"), 1);
    cr_assert_str_eq(json_get_text(array, "controller"), "chameleon");
    cr_assert(!json_get_flag(calm, "fresh") && !json_object_get(calm, "used_bytes"));

    send_samples(&server, NULL, "component,iops,latency_ms,used_bytes", "array,400,4,1000",
                 (Beat){-60, 0, 20});
    AUTO_JSON json_t *measured = server_get(&server, "/api/v1/now");
    array = named(measured, "pools", "array");
    cr_assert(json_get_figure(array, "iops") == 400 && json_get_figure(array, "latency_ms") == 4 &&
              json_get_figure(array, "used_bytes") == 1000);
}

Test(overview, hosts_add_up_but_not_with_an_import_or_a_host_that_the_workload_has_left)
{
    static const char columns[] = "workload,iops,latency_ms";
    AUTO(server_stop) Server server = server_start("data", NULL);
    send_samples(&server, NULL, columns, "db,777,7", (Beat){-90, 0, 30});
    send_samples(&server, "left", columns, "db,5000,90", (Beat){-300, -200, 10});
    send_samples(&server, "one", columns, "db,100,1", (Beat){-90, 0, 30});
    send_samples(&server, "two", columns, "db,300,5", (Beat){-90, 0, 30});
    /* One long hole does not make an interval. */
    send_samples(&server, NULL, columns, "holed,1,1", (Beat){-9000, -8000, 60});
    send_samples(&server, NULL, columns, "holed,1,1", (Beat){-300, -299, 60});
    send_samples(&server, NULL, columns, "hourly,1,1", (Beat){-6 * HOUR, -2 * HOUR, HOUR});
    send_samples(&server, NULL, columns, "late,1,1", (Beat){-6 * HOUR - 90, -3 * HOUR, HOUR});
    AUTO_JSON json_t *now = server_get(&server, "/api/v1/now");
    const json_t *db = named(now, "workloads", "db");
    cr_assert(json_get_figure(db, "iops") == 400 && json_get_figure(db, "latency_ms") == 4);
    cr_assert_null(json_object_get(db, "bytes_per_second"));
    cr_assert_not(json_get_flag(named(now, "workloads", "holed"), "fresh"));
    cr_assert(json_get_flag(named(now, "workloads", "hourly"), "fresh"));
    cr_assert_not(json_get_flag(named(now, "workloads", "late"), "fresh"));
}
