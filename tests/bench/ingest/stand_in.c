#include "tests/bench/ingest/stand_in.h"

enum { REPORT_EVERY_S = 5, PATIENCE_S = 120 };

static size_t fleet_size;

Phrase stand_in_name(size_t number)
{
    return phrase("host%zu", number);
}

Phrase stand_in_workload_name(size_t workload, size_t host_count)
{
    return phrase("host%zu-disk%zu", workload % host_count, workload / host_count);
}

/* NULL if it was refused. */
static json_t *call(const StandIn *host, const char *path, const Buffer *body)
{
    AUTO_FREE char *url = format_text("%s/api/v1/agent/%s", host->url, path);
    HttpRequest request = {.method = body ? "POST" : "GET",
                           .url = url,
                           .token = host->token,
                           .content_type = body ? "text/plain" : NULL,
                           .body = body ? body->data : NULL,
                           .body_length = body ? body->length : 0,
                           .timeout_s = 25,
                           .stop = host->stop};
    AUTO(http_reply_free) HttpReply reply = {0};
    return http_send(&request, &reply, &(Error){0}) && reply.status == 200
               ? json_parse(reply.body.data, reply.body.length, &(Error){0})
               : NULL;
}

static bool post(StandIn *host, const char *path, const Buffer *body)
{
    AUTO_JSON json_t *reply = call(host, path, body);
    host->refusals += !reply;
    return reply != NULL;
}

static void send_report(StandIn *host, Time now)
{
    AUTO(buffer_free) Buffer report = {0};
    buffer_add(&report, "{\"format\":1,\"version\":\"bench\",\"workloads\":[");
    for (size_t i = 0; i < WORKLOADS_ON_A_HOST; i++) {
        size_t workload = i * fleet_size + host->number;
        double iops = made_up_iops(workload, now), latency_ms = made_up_latency_ms(workload, now);
        buffer_format(
            &report,
            "%s{\"name\":\"%s\",\"backend\":\"cgroup\",\"present\":true,\"device\":\"sda\","
            "\"throttle\":true,\"iops\":%.1f,\"latency_ms\":%.4f,\"reading\":{\"seconds\":%d,"
            "\"iops\":%.1f,\"read_iops\":%.1f,\"bytes_per_second\":%.0f,\"outstanding\":%.4f,"
            "\"latency_ms\":%.4f,\"until\":%lld}}",
            i ? "," : "", stand_in_workload_name(workload, fleet_size).text, iops, latency_ms,
            REPORT_EVERY_S, iops, 0.7 * iops, 10650 * iops, iops * latency_ms / 1000, latency_ms,
            (long long)now);
    }
    buffer_add(&report, "],\"pools\":[],\"missing_pools\":[],\"items\":[],\"tasks\":[]}");
    post(host, "report", &report);
}

/* Sends the intervals from `*unsent` that have ended by `now`. Refused ones stay, as in a spool. */
static void send_samples(StandIn *host, Time *unsent, Time now)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, ROWS_HEADER);
    Time until = time_min(time_floor(now, SAMPLE_EVERY_S), host->end);
    for (Time time = *unsent; time < until; time += SAMPLE_EVERY_S)
        for (size_t i = host->number; i < WORKLOADS_ON_A_HOST * fleet_size; i += fleet_size)
            add_row(&csv, stand_in_workload_name(i, fleet_size).text, i, time);
    if (until <= *unsent || !post(host, "samples", &csv))
        return;
    host->longest_wait_s = fmax(host->longest_wait_s, wall_seconds() - host->delay_s -
                                                          (double)(*unsent + SAMPLE_EVERY_S));
    host->acknowledged += (size_t)(until - *unsent) / SAMPLE_EVERY_S * WORKLOADS_ON_A_HOST;
    *unsent = until;
}

static void *talk(void *argument)
{
    StandIn *host = argument;
    for (Time unsent = host->start, tick = 0;
         unsent < host->end && tick < host->end + PATIENCE_S;) {
        tick = time_floor((Time)(wall_seconds() - host->delay_s), REPORT_EVERY_S) + REPORT_EVERY_S;
        sleep_seconds(fmax((double)tick + host->delay_s - wall_seconds(), 0));
        send_report(host, tick);
        send_samples(host, &unsent, tick);
    }
    return NULL;
}

static void *listen_on(void *argument)
{
    StandIn *host = argument;
    sleep_seconds(host->delay_s);
    for (double version = -1; !atomic_load(host->stop);) {
        AUTO_JSON json_t *desired = call(host, phrase("desired?after=%.0f", version).text, NULL);
        version = desired ? json_get_figure(desired, "version") : -1;
        host->polls += desired != NULL;
        sleep_seconds(desired ? 0 : 1);
    }
    return NULL;
}

void stand_ins_start(StandIn *hosts, size_t count)
{
    fleet_size = count;
    for (StandIn *host = hosts; host < hosts + count; host++) {
        thread_start(&host->talker, talk, host);
        thread_start(&host->listener, listen_on, host);
    }
}

void stand_ins_join(StandIn *hosts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        pthread_join(hosts[i].talker, NULL);
    atomic_store(hosts->stop, true);
    for (size_t i = 0; i < count; i++)
        pthread_join(hosts[i].listener, NULL);
}
