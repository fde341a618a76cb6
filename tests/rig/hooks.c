#include "tests/rig/hooks.h"

HookRig hook_rig_start(const char *const *workloads)
{
    scratch_script("task", "cat >>\"$here/calls\"\n"
                           "while [ -e \"$here/hold\" ]; do sleep 0.05; done\n"
                           "[ ! -e \"$here/fail\" ] || { echo 'the array said no' >&2; exit 1; }");
    scratch_script(
        "limit",
        "read -r input\ncase $input in\n"
        "*read_limit*) { echo '{\"iops\":null}'; cat \"$here/$1.limits\"; } | tail -n 1 ;;\n"
        "*) echo \"$input\" >>\"$here/$1.limits\" ;;\nesac");
    const char *settings = "pools: [{name: shelf-1, directory: shelf-1}]\n"
                           "orders: [{item: shelf, hook: task}]\nworkloads:\n";
    for (; *workloads; workloads++)
        settings = text_of("%s  - {name: %s, hooks: {throttle: [limit, %s], migrate: task}}\n",
                           settings, *workloads, *workloads);
    HookRig rig = {.server = server_start("data", NULL)};
    agent_enroll(&rig.server, "host", settings);
    rig.agent = agent_start(&rig.server, "host");
    return rig;
}

void hook_rig_stop(HookRig *rig)
{
    agent_stop(rig->agent);
    server_stop(&rig->server);
}

const char *hook_calls(void)
{
    return text_in(scratch_path("calls"));
}

double hook_limit(const char *workload)
{
    const char *last = strrchr(text_in(scratch_path(text_of("%s.limits", workload))), ':');
    return last && last[1] != 'n' ? strtod(last + 1, NULL) : NAN;
}
