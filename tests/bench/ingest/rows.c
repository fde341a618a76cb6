#include "tests/bench/ingest/rows.h"

#include "tests/rig/fleet.h"

static double wobble(size_t workload, Time time)
{
    return 1 + 0.3 * sin((double)time / 97 + (double)workload) * cos((double)time / 13);
}

static bool is_crowded(size_t workload)
{
    return workload / WORKLOADS_IN_A_POOL % 10 == 0;
}

double made_up_iops(size_t workload, Time time)
{
    double usual = (double)(60 + workload * 37 % 120) * (is_crowded(workload) ? 3.5 : 1);
    return round(10 * usual * wobble(workload, time)) / 10;
}

double made_up_latency_ms(size_t workload, Time time)
{
    return (is_crowded(workload) ? 12 : 2.6) * wobble(workload / WORKLOADS_IN_A_POOL, time);
}

void add_row(Buffer *csv, const char *subject, size_t workload, Time time)
{
    double iops = made_up_iops(workload, time), reads = round(7 * iops) / 10;
    double latency_ms = made_up_latency_ms(workload, time);
    buffer_format(csv, "%s,%s,pool%zu,%.1f,%.1f,%.1f,%.0f,%.0f,%.4f,%.4f,0,0,%zu\n",
                  time_rfc3339(time).text, subject, workload / WORKLOADS_IN_A_POOL, iops, reads,
                  iops - reads, 8192 * reads, 16384 * (iops - reads), latency_ms,
                  iops * latency_ms / 1000, (40 + workload % 20) << 30);
}

const char *host_enroll(const Server *server, const char *host)
{
    AUTO(http_reply_free)
    HttpReply reply =
        server_call(server, "POST", "/api/v1/agents/enroll",
                    text_of("{\"name\": \"%s\", \"workloads\": [\"%s-*\"]}", host, host), NULL);
    AUTO_JSON json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
    return text_of("%s", json_get_text(json, "token"));
}

double bytes_per_row(const Server *server, const char *table)
{
    return sql_figure(server, text_of("SELECT sum(pg_total_relation_size(relid)) /"
                                      " nullif((SELECT count(*) FROM %s), 0)"
                                      " FROM pg_partition_tree('%s')",
                                      table, table));
}

double load_average(void)
{
    double load = NAN;
    getloadavg(&load, 1);
    return load;
}
