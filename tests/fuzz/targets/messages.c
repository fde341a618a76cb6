/*
 * What reaches a host: a desired state, Triage's datagrams, the spool, and lines on the gate's
 * control socket. No socket is open, and nothing may be limited or moved, so nothing leaves.
 */
#include <unistd.h>

#include "actuators/gate/control.h"
#include "actuators/gate/gate.h"
#include "agent/enforcer.h"
#include "agent/gauges.h"
#include "agent/spool.h"
#include "agent/tasks.h"
#include "agent/triage/pool.h"
#include "agent/triage/seal.h"
#include "common/files.h"
#include "tests/fuzz/targets/targets.h"

static bool try_spool(const Buffer *input)
{
    free(fuzz_file("1.csv", input->data, input->length));
    AUTO(buffer_free) Buffer csv = {0};
    AUTO_FREE char *path = spool_oldest(&(Spool){.folder = fuzz_folder()}, &csv);
    REQUIRE(path && strlen(csv.data) == csv.length && !memcmp(csv.data, input->data, csv.length));
    REQUIRE(!strchr(input->data + csv.length, '\n'));
    REQUIRE(!csv.length || csv.data[csv.length - 1] == '\n');
    return text_starts_with(csv.data, "time,");
}

/* It is sealed here, as only a holder of the key gets as far as the parser. */
static bool hear(Peers *peers, json_t *message)
{
    json_put_figure(message, "sent_ms", round(1000 * wall_seconds()));
    AUTO_FREE char *text = json_dumps(message, JSON_COMPACT | JSON_ENCODE_ANY);
    AUTO(buffer_free) Buffer datagram = {0};
    buffer_append(&datagram, (const char *)seal_of("k", text, strlen(text)).bytes, SEAL_BYTES);
    buffer_add(&datagram, text);
    datagram.data[0] ^= 1;
    REQUIRE(!peers_take(peers, datagram.data, datagram.length));
    datagram.data[0] ^= 1;
    bool taken = peers_take(peers, datagram.data, datagram.length);
    REQUIRE(!peers_take(peers, datagram.data, datagram.length));
    return taken;
}

static bool run_triage(json_t *terms, const Host *host, Peers *peers)
{
    TriagePool pool;
    if (!triage_pool_make(&pool, terms, host, NULL))
        return false;
    Watched *watched = host->workloads;
    AUTO_JSON json_t *alerts = json_array();
    for (int round = 1; round <= 3; round++) {
        watched->gauge.until = round;
        watched->gauge.reading = (Reading){.seconds = 1, .iops = 900, .latency_ms = 20 * round};
        triage_pool_step(&pool, peers);
        REQUIRE(isfinite(watched->triage_iops) && watched->triage_iops >= 0);
    }
    triage_pool_add_alerts(&pool, peers, alerts);
    free(TAKE(watched->triage_reason));
    triage_pool_free(&pool);
    return true;
}

static bool try_limits(const Host *host, const json_t *wanted)
{
    AUTO_FREE double *iops = lowest_limits(host, wanted);
    REQUIRE(isfinite(*iops) && *iops >= 0);
    Limits split = limits_for(&cgroup_throttler, &(Limits){0}, *iops, 0.7);
    REQUIRE(split.iops[LIMIT_WRITES] >= cgroup_throttler.least && limits_total(&split) <= 2e9);
    return *iops > 0;
}

/* The host allows no move and no order, so each task must end at once, and be taken only once. */
static bool try_tasks(Host *host, const json_t *wanted)
{
    AUTO(tasks_close) Tasks tasks = {.host = host, .folder = copy_text(host->settings->state_dir)};
    tasks_follow(&tasks, wanted);
    size_t count = tasks.count;
    tasks_follow(&tasks, wanted);
    REQUIRE(tasks.count == count && !tasks_step(&tasks));
    for (const Task *task = tasks.items; count && task < tasks.items + count; task++) {
        REQUIRE(!strchr(task->path + strlen(tasks.folder) + 1, '/') && task_text(task, "note"));
        REQUIRE(unlink(task->path) == 0);
    }
    return count > 0;
}

static bool try_desired(const json_t *desired, Peers *peers)
{
    Settings settings = {.workload_count = 1, .state_dir = fuzz_folder()};
    Watched watched = {.settings = &(WorkloadSettings){.name = "db", .may_throttle = true}};
    Host host = {.settings = &settings, .workloads = &watched};
    size_t index;
    json_t *terms;
    names_add(&settings.workload_names, "db");
    gauges_follow(&host, json_object_get(desired, "read_every"));
    REQUIRE(watched.gauge.every >= 0 && watched.gauge.every <= MINUTE);
    bool accepted = try_limits(&host, json_object_get(desired, "limits"));
    accepted |= try_tasks(&host, json_object_get(desired, "tasks"));
    json_array_foreach (json_object_get(desired, "triage"), index, terms)
        accepted |= run_triage(terms, &host, peers);
    names_free(&settings.workload_names);
    return accepted;
}

/* With one pool, a move gets as far as being refused. */
static Gate *open_gate(void)
{
    static const char settings[] =
        "{pools: [{name: a, directory: .}], volumes: [{name: db, pool: a}, {name: mail, pool: a}]}";
    static char *path;
    if (!path) {
        free(fuzz_file("db", "", 0));
        free(fuzz_file("mail", "", 0));
        path = fuzz_file("gate.yaml", settings, strlen(settings));
    }
    Gate *gate = gate_open(path, NULL, &(Error){0});
    REQUIRE(gate);
    return gate;
}

static bool try_command(Gate *gate, const json_t *request)
{
    Error error = {0};
    Controls before = gate->volumes[0]->flow.controls;
    AUTO_JSON json_t *reply = control_handle(gate, request, &error);
    const Controls *after = &gate->volumes[0]->flow.controls;
    AUTO_JSON json_t *old = controls_to_json(&before);
    AUTO_JSON json_t *now = controls_to_json(after);
    REQUIRE(reply ? json_is_object(reply) : *error.message && json_equal(old, now));
    REQUIRE(reserves_fit("a", after->share.reserve + gate->volumes[1]->flow.controls.share.reserve,
                         &error));
    return reply != NULL;
}

/* Each line is a message, and the earlier ones leave their mark. */
bool fuzz_messages(const Buffer *input)
{
    Peers peers = {.is_open = true,
                   .socket = -1,
                   .mutex = PTHREAD_MUTEX_INITIALIZER,
                   .keys = json_pack("{s:s}", "a", "k"),
                   .latest = json_object()};
    Gate *gate = NULL;
    bool accepted = *input->data != '{' && try_spool(input);
    REQUIRE(!peers_take(&peers, input->data, input->length));
    for (const char *line = input->data; *line; line = text_next_line(line)) {
        AUTO_JSON json_t *message = json_parse(line, strcspn(line, "\n"), &(Error){0});
        if (json_object_get(message, "command")) {
            gate = gate ? gate : open_gate();
            accepted |= try_command(gate, message);
        } else if (message) {
            accepted |= try_desired(message, &peers) || hear(&peers, message);
        }
    }
    if (gate)
        gate_close(gate);
    json_decref(peers.keys);
    json_decref(peers.latest);
    return accepted;
}
