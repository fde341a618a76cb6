#include "agent/settings.h"

#include "agent/commands.h"
#include "agent/discover/findings.h"
#include "tests/support/support.h"

Test(settings, a_fault_is_refused_with_its_line_and_cause)
{
    static const char *const cases[][2] = {
        {"", ":1: "},
        {"interval: 5s", "the settings name nothing to watch"},
        {"format: 2", "cannot read format 2"},
        {"\nintervall: 5s", ":2: unknown key \"intervall\""},
        {"interval: 10", "has no unit"},
        {"interval: 1h", "from 1s to 5m"},
        {"peer_address: kvm1:7462", "is not this host's IP address and a port"},
        {"peer_address: 0.0.0.0:7462", "other agents send to it"},
        {"spool_limit: 1KiB", "at least 64 KiB"},
        {"server: file:///etc", "not an http"},
        {"pools: [{name: a}]", "needs a \"device\", a \"directory\" or"},
        {"workloads: [{name: a}]", "does not say where it is"},
        {"workloads: [{name: a, cgroup: x}]", "a cgroup needs a \"device\""},
        {"workloads:\n- {name: a, device: x}\n- {name: a, device: y}", ":3: \"a\" is listed twice"},
        {"workloads: [{name: a, device: x, allow: [throttle]}]", "nothing here can do that"},
        {"workloads: [{name: a, device: x, cgroup: y, allow: [migrate]}]", "nothing here can do"},
        {"workloads: [{name: a, device: x, allow: [all]}]", "not something to allow"},
        {"workloads: [{name: a, device: x, qemu: {socket: s, disk: d}}]", "cannot have both"},
        {"workloads: [{name: a, hooks: {migrate: pvmove -n x}}]", "there is no shell and no PATH"},
        {"orders: [{item: shelf}]", "either a \"hook\" or a \"webhook\""},
        {"prometheus: [{url: 'http://127.0.0.1:1'}]", "needs a \"preset\""},
        {"prometheus: [{url: 'http://127.0.0.1:1', preset: ceph}]", "there is no preset \"ceph\""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(
            HEADROOM_AGENT("run", "--check", "--settings", scratch_file("agent.yaml", cases[i][0])),
            2, cases[i][1]);
}

Test(settings, paths_are_beside_the_file_and_nothing_is_allowed_unless_it_is_said)
{
    AUTO(settings_free) Settings settings = {0};
    Error error;
    const char *path =
        scratch_file("agent.yaml", "workloads: [{name: a, qemu: {socket: s, disk: d}}]");
    cr_assert(settings_load(path, &settings, &error), "%s", error.message);
    cr_assert_str_eq(settings.token_file, scratch_path("agent.token"));
    cr_assert_str_eq(settings.workloads->address.socket, scratch_path("s"));
    cr_assert(!settings.workloads->may_throttle && !settings.workloads->may_migrate);
    cr_assert(settings.interval == 10 && isinf(settings.keep_source_s));
}

Test(commands, each_is_in_the_manual_with_every_option)
{
    const char *manual = text_in(SOURCE_DIR "/docs/agent.md");
    for (const Command *const *command = agent_program.commands; *command; command++) {
        assert_contains(manual, text_of("headroom-agent %s", (*command)->name));
        for (const Option *option = (*command)->options; option && option->name; option++)
            assert_contains(manual, text_of("--%s", option->name));
    }
}

Test(discovery, only_qemus_own_unix_socket_is_taken_from_a_command_line)
{
    char qemu[] = "/usr/bin/qemu-system-x86_64\0-m\0001G\0-qmp\0unix:/run/a b.sock,server=on";
    char other[] = "vim\0-qmp\0unix:/run/a", tcp[] = "qemu-kvm\0-qmp\0tcp:localhost:4444\0-qmp";
    AUTO_FREE char *socket = qmp_socket_in(&(Buffer){qemu, sizeof qemu, 0});
    cr_assert_str_eq(socket, "/run/a b.sock");
    cr_assert_null(qmp_socket_in(&(Buffer){other, sizeof other, 0}));
    cr_assert_null(qmp_socket_in(&(Buffer){tcp, sizeof tcp, 0}));
}
