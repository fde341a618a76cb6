#include "tests/rig/arena.h"

#include "common/host/gate.h"

const char *const host_names[MOST_HOSTS] = {"one", "two"};

static const char *gate_name(size_t host)
{
    return text_of("gate-%s", host_names[host]);
}

static const char *control_socket(size_t host)
{
    return scratch_path(text_of("%s.yaml.state/control", gate_name(host)));
}

static void start_host(Arena *arena, size_t host, const char *const *volumes)
{
    const char *gate = "pools: [{name: a, " DISK_POOL "}]\nvolumes:\n";
    const char *agent = "peer_address: 127.0.0.1:0\nworkloads:\n";
    for (; *volumes; volumes++) {
        volume_make("disk", *volumes, 16 << 10);
        gate = text_of("%s- {name: %s, pool: a}\n", gate, *volumes);
        agent =
            text_of("%1$s- {name: %2$s, allow: [throttle], gate: {socket: %3$s, volume: %2$s}}\n",
                    agent, *volumes, control_socket(host));
    }
    const char *settings = scratch_file(text_of("%s.yaml", gate_name(host)), gate);
    arena->gates[host] =
        nbdkit_start(gate_name(host), NULL, WORDS("--threads=64", GATE_PLUGIN, settings));
    WAIT_UNTIL(access(control_socket(host), F_OK) == 0);
    agent_enroll(&arena->server, host_names[host], agent);
    arena->agents[host] = agent_start(&arena->server, host_names[host]);
}

Arena arena_start(const char *site, const char *const *first, const char *const *second)
{
    Arena arena = {.server = server_start("data", NULL),
                   .disk = disk_serve_with(WORDS("seek=2ms"))};
    site_apply(site);
    start_host(&arena, 0, first);
    if (second)
        start_host(&arena, 1, second);
    return arena;
}

void arena_stop(Arena *arena)
{
    loads_stop(arena);
    for (size_t host = 0; host < MOST_HOSTS; host++) {
        if (arena->agents[host])
            agent_stop(arena->agents[host]);
        nbdkit_stop(&arena->gates[host]);
    }
    if (arena->server.pid)
        server_stop(&arena->server);
    nbdkit_stop(&arena->disk);
}

static bool has_reading(const char *workload)
{
    AUTO_JSON json_t *control = json_of(HEADROOM("control", "--json"));
    const json_t *pool = json_array_get(json_object_get(control, "pools"), 0);
    return json_get_figure(json_object_get(json_object_get(pool, "workloads"), workload), "iops") >
           0;
}

void wait_for_readings(const char *workload)
{
    WAIT_UNTIL(has_reading(workload));
}

const char *load_log(size_t host, const char *volume)
{
    return text_of("%s-%s", volume, host_names[host]);
}

pid_t load_start_on(Arena *arena, const char *log, const char *cgroup, const char *options)
{
    const char *job =
        scratch_file(text_of("%s.fio", log),
                     text_of("[load]\nthread\nbs=4k\nrw=randread\nnorandommap\nrandrepeat=0\ntime_"
                             "based\nruntime=900\n"
                             "log_unix_epoch=1\nwrite_lat_log=%s/%s\n%s",
                             scratch_folder("requests"), log, options));
    pid_t *slot = arena->loads;
    while (*slot)
        cr_assert_lt(++slot, arena->loads + COUNT_OF(arena->loads));
    return *slot = START(log, "sh", "-c",
                         "[ -z \"$0\" ] || echo $$ >\"$0/cgroup.procs\" && exec fio \"$1\"",
                         cgroup ? cgroup : "", job);
}

pid_t load_start(Arena *arena, size_t host, const char *volume, const char *options)
{
    return load_start_on(arena, load_log(host, volume), NULL,
                         text_of("ioengine=nbd\nuri=nbd+unix:///%s?socket=%s\n%s", volume,
                                 scratch_path(text_of("%s.sock", gate_name(host))), options));
}

void load_stop(Arena *arena, pid_t load)
{
    for (size_t i = 0; i < COUNT_OF(arena->loads); i++)
        arena->loads[i] = arena->loads[i] == load ? 0 : arena->loads[i];
    end_program(load, SIGTERM);
}

void loads_stop(Arena *arena)
{
    for (size_t i = 0; i < COUNT_OF(arena->loads); i++)
        if (arena->loads[i])
            load_stop(arena, arena->loads[i]);
}

double gate_holds(size_t host, const char *volume, const char *control)
{
    Error error;
    AUTO_JSON json_t *reply = gate_describe(control_socket(host), "volume", volume, &error);
    cr_assert(reply, "%s", error.message);
    return json_get_figure(json_object_get(reply, "controls"), control);
}

void gate_set_limit(size_t host, const char *volume, double iops)
{
    Error error;
    AUTO_JSON json_t *reply =
        gate_call(control_socket(host), "set",
                  json_pack("{s:s, s:{s:f}}", "volume", volume, "controls", "iops", iops), &error);
    cr_assert(reply, "%s", error.message);
}
