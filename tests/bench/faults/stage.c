#include "tests/bench/faults/stage.h"

#include <glob.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "common/files.h"
#include "tests/bench/faults/ledger.h"
#include "tests/bench/faults/volumes.h"
#include "tests/rig/fleet.h"
#include "tests/support/gate.h"

/* Each line's relays have a port and the next. */
enum { SERVER_PORT = 17461, TO_SERVERS_PORT = 18000, TO_DATABASES_PORT = 19000 };

void clock_set_ahead(const char *name, long seconds)
{
    const char *draft = scratch_file("clock.new", text_of("%+ld\n", seconds));
    cr_assert(chmod(draft, 0644) == 0 &&
              rename(draft, scratch_path(text_of("%s.clock", name))) == 0);
}

/* Settings, for env, under which the process's time of day is clock_set_ahead's to change. */
static const char **with_own_clock(const char *name, const char *const *words)
{
    glob_t found;
    cr_assert_eq(glob("/usr/lib/*/faketime/libfaketimeMT.so.1", 0, NULL, &found), 0,
                 "it needs libfaketime");
    const char **all = NULL;
    size_t count = 0;
    PUSH(all, count, "env");
    PUSH(all, count, text_of("LD_PRELOAD=%s", found.gl_pathv[0]));
    PUSH(all, count, text_of("FAKETIME_TIMESTAMP_FILE=%s.clock", scratch_path(name)));
    PUSH(all, count, "FAKETIME_CACHE_DURATION=1");
    PUSH(all, count, "FAKETIME_DONT_FAKE_MONOTONIC=1");
    PUSH(all, count, "NO_FAKE_STAT=1");
    do
        PUSH(all, count, *words);
    while (*words++);
    globfree(&found);
    clock_set_ahead(name, 0);
    return all;
}

static Buffer log_of(const Process *process)
{
    Buffer log = {0};
    buffer_add(&log, "");
    file_read(scratch_path(phrase("%s.log", process->name).text), &log, &(Error){0});
    return log;
}

bool process_has_said(const Process *process, const char *text)
{
    AUTO(buffer_free) Buffer log = log_of(process);
    return process->pid && strstr(log.data + process->log_mark, text);
}

void process_kill(Process *process)
{
    end_program(process->pid, SIGKILL);
    process->pid = 0;
}

/* A server that starts while the database is away says so and ends. */
static void tend(Process *process)
{
    siginfo_t info = {0};
    if (process->pid &&
        waitid(P_PID, (id_t)process->pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid) {
        if (info.si_code != CLD_EXITED)
            violation("%s crashed with signal %d", process->name, info.si_status);
        process_kill(process);
    } else if (!process->pid && !process->is_held_down && process->argv) {
        AUTO(buffer_free) Buffer log = log_of(process);
        process->log_mark = log.length;
        if (process->socket)
            unlink(process->socket);
        process->pid = start_program(process->name, process->argv);
    }
}

void stage_tend(Stage *stage)
{
    for (size_t i = 0; i < SIDES; i++) {
        tend(&stage->sides[i].server);
        tend(&stage->sides[i].gate);
        tend(&stage->sides[i].agent);
        if (!stage->is_held_down[i])
            database_revive(&stage->databases, i);
    }
}

static void unmount(const char *folder)
{
    umount2(folder, MNT_DETACH);
}

static void mount_disk(const char *folder, const char *options)
{
    cr_assert_eq(mount("tmpfs", folder, "tmpfs", 0, options), 0);
    on_test_end(unmount, folder);
}

/* In a namespace of its own, so that no mount, and nothing that libfaketime leaves, outlasts it. */
static bool make_disks(void)
{
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0)
        return false;
    if (!text_starts_with(SOURCE_DIR, "/dev/shm") && !text_starts_with(BIN_DIR, "/dev/shm"))
        mount_disk("/dev/shm", "size=16m");
    for (size_t i = 0; i < SIDES; i++) {
        mount_disk(scratch_folder(text_of("db%zu", i)), "size=256m");
        mount_disk(scratch_folder(text_of("disk%zu", i)), "size=64m");
    }
    return true;
}

/* A lease runs from no later than when the request was passed on. */
static void overhear(void *listener, const char *request, const char *reply, double began_s)
{
    Side *side = listener;
    const char *body = strstr(request, "\r\n\r\n"), *answer = strstr(reply, "\r\n\r\n");
    if (!body || !answer || !text_starts_with(reply, "HTTP/1.1 200"))
        return;
    if (text_starts_with(request, "POST /api/v1/agent/samples"))
        ledger_add_samples(side->host, body + strlen("\r\n\r\n"));
    AUTO_JSON json_t *desired =
        text_starts_with(request, "GET /api/v1/agent/desired") ? json_loads(answer, 0, NULL) : NULL;
    if (json_array_size(json_object_get(desired, "limits")))
        side->leased_until_s = fmax(side->leased_until_s, began_s + LEASE_S);
}

static void lay_line(Line *line, Relay model)
{
    model.address = own_address();
    model.mode = &line->mode;
    for (size_t i = 0; i < SIDES; i++, model.port++, model.far_port++) {
        line->relays[i] = model;
        relay_start(&line->relays[i]);
    }
}

static void set_up_server(Stage *stage, Side *side)
{
    int number = (int)side->number, port = TO_SERVERS_PORT + SIDES * number;
    const char *name = text_of("server%d", number), *data = scratch_folder(name);
    lay_line(&side->to_databases, (Relay){.marker = "COMMIT",
                                          .port = TO_DATABASES_PORT + SIDES * number,
                                          .far_port = DATABASE_PORT});
    lay_line(&side->to_servers, (Relay){.marker = "/api/",
                                        .port = port,
                                        .far_port = SERVER_PORT,
                                        .overhear = overhear,
                                        .listener = side});
    side->servers = text_of("http://%1$s:%2$d,http://%1$s:%3$d", own_address(), port + number,
                            port + 1 - number);
    if (stage->token_file)
        cr_assert_eq(link(stage->token_file, text_of("%s/admin.token", data)), 0);
    stage->token_file = text_of("%s/admin.token", data);
    side->server = (Process){
        name, with_own_clock(
                  name, WORDS((BIN_DIR "/headroomd"), "--data", data, "--listen",
                              text_of("%s:%d", own_address(), SERVER_PORT + number), "--database",
                              conninfo_from_port(side->to_databases.relays[0].port, name)))};
    WAIT_UNTIL((tend(&side->server), process_has_said(&side->server, "ready at")));
}

static void set_up_gate(Side *side)
{
    size_t number = side->number;
    const char *settings = scratch_file(
        text_of("disk%zu/gate.yaml", number),
        text_of("pools: [{name: a%1$zu, directory: a, direct: false}, {name: b%1$zu, directory: b, "
                "direct: false}]\n"
                "volumes: [{name: steady%1$zu, pool: a%1$zu}, {name: mover%1$zu, pool: a%1$zu}]",
                number));
    scratch_folder(text_of("disk%zu/a", number));
    scratch_folder(text_of("disk%zu/b", number));
    volume_lay_down(text_of("disk%1$zu/a/steady%1$zu", number));
    volume_lay_down(text_of("disk%1$zu/a/mover%1$zu", number));
    side->gate_socket = scratch_path(text_of("gate%zu.sock", number));
    side->gate_control = text_of("%s.state/control", settings);
    const char *const argv[] = {"nbdkit",    "--foreground",
                                "--unix",    side->gate_socket,
                                GATE_PLUGIN, text_of("config=%s", settings),
                                NULL};
    side->gate = (Process){text_of("gate%zu", number),
                           copy_items(argv, COUNT_OF(argv), sizeof *argv), side->gate_socket};
}

static void set_up_agent(Side *side)
{
    scratch_file(text_of("%s.token", side->host), output_of(HEADROOM("enroll", side->host)));
    const char *settings = scratch_file(
        text_of("%s.yaml", side->host),
        text_of(
            "server: [%2$s]\ntoken_file: host%1$zu.token\nstate_dir: disk%1$zu/agent\n"
            "interval: 1s\nkeep_source: 1s\norders: [{item: shelf%1$zu, hook: order}]\n"
            "pools: [{name: a%1$zu, gate: %3$s}, {name: b%1$zu, gate: %3$s}]\nworkloads:\n"
            "- {name: steady%1$zu, allow: [throttle], gate: {socket: %3$s, volume: steady%1$zu}}\n"
            "- {name: mover%1$zu, allow: [migrate], gate: {socket: %3$s, volume: mover%1$zu}}\n",
            side->number, side->servers, side->gate_control));
    side->agent =
        (Process){side->host, with_own_clock(side->host, WORDS((BIN_DIR "/headroom-agent"), "run",
                                                               "--settings", settings))};
}

/* The controllers only watch, so that each limit is the plan's, and tells when it was set. */
static const char *site(void)
{
    static const char spec[] =
        "spec: {latency: 1ms, read_iops: 9000, write_iops: 9000, bandwidth: 1GiB/s}";
    const char *pools = "", *workloads = "", *catalog = "";
    for (size_t i = 0; i < SIDES; i++) {
        pools = text_of("%s- {name: a%zu, capacity: 1GiB, %s}\n", pools, i, spec);
        catalog = text_of("%s- {name: shelf%zu, cost: 1, lead_time: 1h, capacity: 1GiB, %s}\n",
                          catalog, i, spec);
        workloads =
            text_of("%1$s- {name: steady%2$zu, pool: a%2$zu, min_iops: 1, demand: {iops: 50}}\n"
                    "- {name: mover%2$zu, pool: a%2$zu, size: 4MiB, demand: {iops: 50}}\n",
                    workloads, i);
    }
    for (size_t i = 0; i < SIDES; i++)
        pools = text_of("%s- {name: b%zu, capacity: 1GiB, %s}\n", pools, i, spec);
    return text_of(
        "automation: {lease: %ds, max_moves: 2, replan_every: never, missed_for: never}\n"
        "control: {mode: watch, interval: 1s}\npools:\n%sworkloads:\n%scatalog:\n%s",
        LEASE_S, pools, workloads, catalog);
}

void stage_start(Stage *stage)
{
    stage->has_own_disks = make_disks();
    stage->databases.environment = with_own_clock("db", (const char *const[]){NULL});
    databases_start(&stage->databases);
    stage->conninfo = conninfo_from_port(DATABASE_PORT, "bench");
    scratch_script("order", "read -r input; sleep 0.5; echo \"$input\" >>\"$here/orders\"");
    for (size_t i = 0; i < SIDES; i++) {
        stage->sides[i] = (Side){i, text_of("host%zu", i), scratch_folder(text_of("disk%zu", i))};
        set_up_server(stage, &stage->sides[i]);
    }
    setenv("HEADROOM_SERVER", stage->sides[0].servers, 1);
    setenv("HEADROOM_TOKEN_FILE", stage->token_file, 1);
    setenv("XDG_CONFIG_HOME", scratch_path("config"), 1);
    site_apply(site());
    for (size_t i = 0; i < SIDES; i++) {
        set_up_gate(&stage->sides[i]);
        set_up_agent(&stage->sides[i]);
    }
    WAIT_UNTIL(
        (stage_tend(stage),
         *databases_sql(&stage->databases, "SELECT 1 FROM agents HAVING count(seen) = 2").text));
}

/* With no limit left, the watchdogs have gone by themselves. */
void stage_stop(Stage *stage)
{
    for (Side *side = stage->sides; side < stage->sides + SIDES; side++) {
        end_program(side->agent.pid, SIGTERM);
        process_kill(&side->gate);
        process_kill(&side->server);
    }
    databases_stop(&stage->databases);
}
