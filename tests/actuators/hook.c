#include "actuators/hook.h"

#include <unistd.h>

#include "common/files.h"
#include "tests/support/support.h"

static bool run(const char *script, double timeout_s, Buffer *output, Error *error)
{
    AUTO(hook_free) Hook hook = {.timeout_s = timeout_s};
    sentences_add(&hook.argv, "%s", scratch_script("hook", script));
    sentences_add(&hook.argv, "$(touch x); *");
    AUTO_JSON json_t *input = json_pack("{s:s}", "workload", "a \"b\" `c`");
    return hook_run(&hook, input, scratch_path("stop"), output, error);
}

Test(hook, it_gets_json_on_its_input_and_its_arguments_untouched_by_a_shell)
{
    AUTO(buffer_free) Buffer output = {0};
    Error error;
    cr_assert(run("echo \"$# $1\"; cat", 60, &output, &error), "%s", error.message);
    cr_assert_str_eq(output.data, "1 $(touch x); *\n{\"workload\":\"a \\\"b\\\" `c`\"}\n");
}

Test(hook, a_failure_has_its_status_and_its_last_words)
{
    Error error;
    cr_assert_not(run("echo working >&2; echo 'no such volume' >&2; exit 3", 60, NULL, &error));
    assert_contains(error.message, "hook ended with status 3: no such volume");
}

Test(hook, at_its_time_limit_it_is_ended_with_its_children)
{
    Error error;
    cr_assert_not(run("flock \"$here/child\" sleep 600 & wait", 1, NULL, &error));
    assert_contains(error.message, "ran past its time limit of 1 s");
    WAIT_UNTIL(!lock_is_held(scratch_path("child")));
}

Test(hook, one_that_is_stopped_is_not_one_that_failed)
{
    Error error;
    cr_assert_not(run("touch \"$here/stop\"; sleep 600", 600, NULL, &error));
    cr_assert_eq(error.kind, ERROR_CANCELLED);
}

Test(hook, endless_output_ends_it)
{
    Error error;
    cr_assert_not(run("exec yes", 600, NULL, &error));
    assert_contains(error.message, "printed over 16 MiB");
}
