/* The rows of docs/limits.md that take minutes to reach, on a server with capped memory and time.
 */
#include "common/files.h"
#include "server/api/admission.h"
#include "tests/bench/figures.h"
#include "tests/rig/fleet.h"
#include "tests/rig/wire.h"
#include "tests/support/caps.h"

static const char *admin_token(void)
{
    return text_of("%.64s", text_in(scratch_path("data/admin.token")));
}

Test(limits, silence_and_a_slow_body, .timeout = 300)
{
    caps_prepare(128);
    AUTO(server_stop) Server server = server_start("data", NULL);
    caps_impose(server.pid, 128, 20);
    double began = monotonic_seconds();
    AUTO_CLOSE int silent = wire_open(&server, "");
    AUTO_CLOSE int stalled = wire_begin_post(&server, "pause", admin_token(), 99);
    AUTO_CLOSE int dripping = wire_begin_post(&server, "pause", admin_token(), 9999);
    AUTO_CLOSE int steady = wire_begin_post(&server, "pause", admin_token(), 1 << 20);
    /* It is far ahead of the pace when it stops, so only its silence ends it. */
    AUTO_CLOSE int stopped = wire_begin_post(&server, "pause", admin_token(), 1 << 20);
    wire_send(stopped, repeated(" ", 100 << 10));
    size_t sent = 0;
    json_t *figures = json_object();
    const struct {
        const char *name;
        int wire;
    } ending[] = {{"silent_s", silent},
                  {"stalled_s", stalled},
                  {"dripping_s", dripping},
                  {"stopped_s", stopped}};
    for (; monotonic_seconds() < began + IDLE_TIMEOUT_S + 5; sleep_seconds(0.5), sent += 1024) {
        wire_send(dripping, " ");
        wire_send(steady, repeated(" ", 1024));
        for (size_t i = 0; i < COUNT_OF(ending); i++)
            if (wire_has_news(ending[i].wire) && !json_object_get(figures, ending[i].name))
                json_put_figure(figures, ending[i].name, monotonic_seconds() - began);
    }
    cr_assert_str_empty(wire_reply(silent));
    assert_contains(wire_reply(stopped), "the limit is 60 s of silence");
    assert_contains(wire_reply(stalled), "the limit is 60 s");
    assert_contains(wire_reply(dripping), "the limit is 60 s");
    wire_send(steady, text_of("{%s}", repeated(" ", (1 << 20) - sent - 2)));
    assert_contains(wire_reply(steady), "paused");
    record("sent_away_after", figures);
}

/* Blank lines make up the last few bytes. */
static size_t fill_with_samples(Buffer *csv)
{
    size_t count = 0;
    buffer_add(csv, "time,workload,read_iops,write_iops,read_bytes_per_second,latency_ms\n");
    for (; csv->length < LARGEST_UPLOAD - 100; count++)
        buffer_format(csv, "%s,workload-number-%zu,%zu.25,%zu.75,%zu,2.125\n",
                      time_rfc3339(1767225600 + (Time)(count / 100) * MINUTE).text, count % 100,
                      100 + count % 900, 10 + count % 90, 1000000 + count % 999983);
    buffer_add(csv, repeated("\n", LARGEST_UPLOAD - csv->length));
    return count;
}

Test(limits, the_largest_body_of_samples, .timeout = 1800)
{
    enum { CAP_MIB = 4096, CAP_S = 600 };
    AUTO(buffer_free) Buffer csv = {0};
    size_t count = fill_with_samples(&csv);
    caps_prepare(CAP_MIB);
    AUTO(server_stop) Server server = server_start("data", NULL);
    caps_impose(server.pid, CAP_MIB, CAP_S);
    double began = monotonic_seconds();
    AUTO(http_reply_free) HttpReply reply = {0};
    Error error;
    cr_assert(http_send(&(HttpRequest){.method = "POST",
                                       .url = text_of("%s/api/v1/samples", server.url.text),
                                       .token = admin_token(),
                                       .content_type = "text/csv",
                                       .body = csv.data,
                                       .body_length = csv.length,
                                       .timeout_s = 2 * CAP_S},
                        &reply, &error),
              "%s", error.message);
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
    record("largest_body",
           json_pack("{s:I, s:f, s:f, s:I}", "samples", (json_int_t)count, "seconds",
                     monotonic_seconds() - began, "peak_mib", status_mib(server.pid, "VmHWM:"),
                     "stored", (json_int_t)sql_figure(&server, "SELECT count(*) FROM samples")));
}
