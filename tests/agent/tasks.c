/* What the agent does with tasks that a sound server would never send. */
#include "agent/tasks.h"

#include <unistd.h>

#include "actuators/errand.h"
#include "actuators/hook.h"
#include "common/files.h"
#include "tests/support/support.h"

#define ID(digit) "00000000-0000-0000-0000-00000000000" digit

Test(tasks, it_does_only_what_its_settings_allow_whatever_the_server_says)
{
    AUTO(settings_free) Settings settings = {0};
    Error error;
    scratch_folder("state");
    const char *folder = scratch_folder("state/tasks");
    cr_assert(settings_load(scratch_file("agent.yaml",
                                         "state_dir: state\npools: [{name: b, directory: .}]\n"
                                         "workloads: [{name: vm, qemu: {socket: s, disk: d}}]"),
                            &settings, &error));
    AUTO(host_close) Host host = host_open(&settings);
    AUTO(tasks_close) Tasks tasks;
    cr_assert(tasks_open(&tasks, &host, &error));
    AUTO_JSON json_t *wanted =
        json_pack("[{s:s, s:s, s:s, s:s}, {s:s, s:s, s:s, s:{s:[s]}}, {s:s, s:s}, {s:s, s:s}]",
                  "id", ID("1"), "kind", "migrate", "workload", "vm", "to", "b", "id", ID("2"),
                  "kind", "provision", "item", "shelf", "hook", "argv", "/bin/true", "id", ID("3"),
                  "kind", "format", "id", "../lease", "kind", "provision");
    tasks_follow(&tasks, wanted);
    cr_assert_not(tasks_step(&tasks));
    const char *const notes[] = {"do not allow it to be moved", "no way to order it",
                                 "does not know that kind"};
    cr_assert_eq(tasks.count, COUNT_OF(notes));
    for (size_t i = 0; i < tasks.count; i++) {
        cr_assert_str_eq(task_text(&tasks.items[i], "state"), "failed");
        assert_contains(task_text(&tasks.items[i], "note"), notes[i]);
        cr_assert_null(json_object_get(tasks.items[i].record, "hook"));
    }
    tasks_follow(&tasks, NULL);
    AUTO(sentences_free) Sentences left = folder_list(folder, "");
    cr_assert(tasks.count == 0 && left.count == 0);
}

static void *run_errand(void *record)
{
    return errand_run(record, &(Error){0}) ? record : NULL;
}

/* A folder in the result's place stands for the full disk, which takes root to make. */
Test(tasks, an_errand_that_cannot_write_its_result_waits_until_it_can)
{
    AUTO(task_free) Task task = task_new(scratch_folder("tasks"), ID("1"));
    AUTO(hook_free) Hook hook = {.timeout_s = 60};
    sentences_add(&hook.argv, "%s", scratch_script("order", "echo placed | tee \"$here/calls\""));
    json_object_set_new(task.record, "hook", hook_to_json(&hook));
    json_object_set_new(task.record, "input", json_object());
    cr_assert(task_save(&task, &(Error){0}));
    const char *obstacle = scratch_folder("tasks/" ID("1") ".json.result");
    pthread_t errand;
    thread_start(&errand, run_errand, task.path);
    WAIT_UNTIL(*text_in(scratch_path("calls")));
    sleep_seconds(0.5);
    cr_assert_eq(rmdir(obstacle), 0);
    pthread_join(errand, NULL);
    errand_step(&task, false);
    cr_assert_str_eq(task_text(&task, "note"), "placed");
}
