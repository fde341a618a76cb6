/* Agents' messages to each other, between sockets of this test's own. */
#include "agent/triage/peers.h"

#include <unistd.h>

#include "agent/triage/pool.h"
#include "agent/triage/seal.h"
#include "common/endpoint.h"
#include "common/files.h"
#include "tests/support/caps.h"
#include "tests/support/support.h"

static Bell bell;

static void open_with(Peers *peers, const char *keys)
{
    Error error;
    AUTO_JSON json_t *json = json_loads(keys, 0, NULL);
    bell = BELL;
    cr_assert(peers_open(peers, "127.0.0.1:0", &bell, &error), "%s", error.message);
    peers_set_keys(peers, json);
}

static void send_bytes(const Peers *to, const void *bytes, size_t length)
{
    Endpoint endpoint;
    AUTO_CLOSE int fd = socket(AF_INET, SOCK_DGRAM, 0);
    cr_assert(endpoint_parse(to->address.text, &endpoint));
    cr_assert_eq(sendto(fd, bytes, length, 0, endpoint_address(&endpoint), endpoint.length),
                 (ssize_t)length);
}

static Buffer sealed(const char *key, const char *pool, const char *host, double age_s,
                     int proposal)
{
    const char *text =
        text_of("{\"format\":1,\"pool\":\"%s\",\"host\":\"%s\",\"sent_ms\":%.0f,\"proposal\":%d}",
                pool, host, 1000 * (wall_seconds() - age_s), proposal);
    Buffer datagram = {0};
    buffer_append(&datagram, (const char *)seal_of(key, text, strlen(text)).bytes, SEAL_BYTES);
    buffer_add(&datagram, text);
    return datagram;
}

static void send_and_free(const Peers *to, Buffer datagram)
{
    send_bytes(to, datagram.data, datagram.length);
    buffer_free(&datagram);
}

static double proposal_of(Peers *peers, const char *pool, const char *host)
{
    AUTO_JSON json_t *word = peers_latest(peers, pool, host);
    return json_get_figure(word, "proposal");
}

/* RFC 4231, test case 2. */
Test(peers, the_seal_is_hmac_sha256)
{
    Seal seal = seal_of("Jefe", "what do ya want for nothing?", 28);
    cr_assert(memcmp(seal.bytes, "\x5b\xdc\xc1\x46\xbf\x60\x75\x4e", 8) == 0 &&
              seal.bytes[31] == 0x43);
}

Test(peers, only_a_fresh_message_with_its_own_pools_key_is_taken_and_only_once)
{
    AUTO(peers_close) Peers peers = {0};
    open_with(&peers, "{\"a\": \"key of a\", \"b\": \"key of b\"}");
    AUTO(buffer_free) Buffer first = sealed("key of a", "a", "honest", 2, 100);
    send_bytes(&peers, first.data, first.length);
    send_and_free(&peers, sealed("key of a", "a", "honest", 1, 200));
    send_bytes(&peers, first.data, first.length);
    send_and_free(&peers, sealed("another key", "a", "stranger", 0, 1));
    send_and_free(&peers, sealed("key of b", "a", "neighbour", 0, 1));
    send_and_free(&peers, sealed("key of a", "a", "late", 300, 1));
    send_and_free(&peers, sealed("key of a", "a", "early", -300, 1));
    Buffer altered = sealed("key of a", "a", "altered", 0, 9);
    altered.data[altered.length - 2] = '1';
    send_and_free(&peers, altered);
    for (size_t length = 0; length <= SEAL_BYTES + 1; length += SEAL_BYTES / 2)
        send_bytes(&peers, first.data, length);
    send_and_free(&peers, sealed("key of b", "b", "last", 0, 7));
    WAIT_UNTIL(proposal_of(&peers, "b", "last") == 7);
    cr_assert_eq(proposal_of(&peers, "a", "honest"), 200);
    static const char *const refused[] = {"stranger", "neighbour", "late", "early", "altered"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        cr_assert(isnan(proposal_of(&peers, "a", refused[i])) &&
                      isnan(proposal_of(&peers, "b", refused[i])),
                  "%s", refused[i]);
}

static Buffer sealed_of_size(const char *host, size_t bytes)
{
    AUTO(buffer_free) Buffer plain = sealed("key", "a", host, 0, 5);
    const char *text =
        text_of("%s%s", plain.data + SEAL_BYTES, repeated(" ", bytes - plain.length));
    Buffer datagram = {0};
    buffer_append(&datagram, (const char *)seal_of("key", text, strlen(text)).bytes, SEAL_BYTES);
    buffer_add(&datagram, text);
    return datagram;
}

Test(peers, a_datagram_over_4_kib_is_dropped)
{
    AUTO(peers_close) Peers peers = {0};
    open_with(&peers, "{\"a\": \"key\"}");
    caps_impose(getpid(), 256, 10);
    send_and_free(&peers, sealed_of_size("over", 4097));
    send_and_free(&peers, sealed_of_size("far over", 60000));
    send_and_free(&peers, sealed_of_size("within", 4096));
    WAIT_UNTIL(proposal_of(&peers, "a", "within") == 5);
    cr_assert(isnan(proposal_of(&peers, "a", "over")) &&
              isnan(proposal_of(&peers, "a", "far over")));
}

static void miss_goal(TriagePool *pool, Peers *peers)
{
    Gauge *gauge = &pool->residents->watched->gauge;
    gauge->until++;
    gauge->reading = (Reading){.seconds = 60, .iops = 400, .latency_ms = 80};
    triage_pool_step(pool, peers);
}

Test(peers, a_host_that_has_never_heard_another_cuts_nobody_and_says_so)
{
    AUTO(settings_free) Settings settings = {0};
    cr_assert(settings_load(
        scratch_file("agent.yaml",
                     "workloads: [{name: w, allow: [throttle], qemu: {socket: s, disk: d}}]"),
        &settings, &(Error){0}));
    AUTO(host_close) Host host = host_open(&settings);
    AUTO(peers_close) Peers peers = {0};
    open_with(&peers, "{\"a\": \"key\"}");
    json_t *member =
        triage_member_to_json(&(TriageMember){{.weight = 1, .floor_iops = 10}, 0.01, NAN, 1, true});
    json_put_text(member, "name", "w");
    AUTO_JSON json_t *terms =
        json_pack("{s:s, s:s, s:s, s:i, s:o, s:[{s:s, s:b}], s:[o]}", "pool", "a", "host", "one",
                  "key", "key", "interval", 60, "rules",
                  triage_rules_to_json(&(TriageRules){{.weight = 2, .least_iops = 20}, NAN, 0.1}),
                  "peers", "host", "two", "expected", true, "workloads", member);
    AUTO(triage_pool_free) TriagePool pool;
    AUTO_JSON json_t *alerts = json_array();
    cr_assert(triage_pool_make(&pool, terms, &host, NULL));
    miss_goal(&pool, &peers);
    cr_assert_eq(host.workloads->triage_iops, 0);
    pool.round.began_s -= HOUR;
    triage_pool_add_alerts(&pool, &peers, alerts);
    assert_contains(json_get_text(json_array_get(alerts, 0), "text"), "one does not hear two");

    send_and_free(&peers, sealed("key", "a", "two", 0, 5000));
    WAIT_UNTIL(proposal_of(&peers, "a", "two") == 5000);
    miss_goal(&pool, &peers);
    cr_assert_eq(host.workloads->triage_iops, 200,
                 "the lower of the two proposals is half of what was used");
}
