/* Live moves through a real gate, while clients write. */
#include <sys/stat.h>
#include <unistd.h>

#include "common/files.h"
#include "tests/gate/client.h"

TestSuite(moves, .timeout = 600);

static const char settings[] =
    "pools: [{name: p, directory: p}, {name: q, directory: q},"
    " {name: far, timeout: 5s, nbd: 'nbd+unix:///?socket=far.sock'}]\n"
    "volumes: [{name: v, pool: p, time_share: {reserve: 0.6}}, {name: w, pool: far}]\n";

static void start_afresh(void)
{
    output_of(run_program(
        WORDS("rm", "-rf", scratch_path("p"), scratch_path("q"), scratch_path("gate.yaml.state"))));
    volume_make("p", "v", 4);
    volume_make("far", "v", 4);
    scratch_folder("q");
    scratch_file("gate.yaml", settings);
}

/* With more threads, nbdkit 1.32.5 could abort when the gate is killed. */
static pid_t serve_far(const char *filter, const char *option, const char *other_option)
{
    return nbdkit_start(
        "far", NULL,
        WORDS("--threads=1", filter, "file", scratch_path("far/v"), option, other_option));
}

static const char *move_to(const char *id, const char *pool, double bytes_per_second)
{
    return text_of(
        "{'command': 'move', 'id': '%s', 'volume': 'v', 'to': '%s', 'bytes_per_second': %.0f}", id,
        pool, bytes_per_second);
}

/* Its state and its note, once it has ended; or "" once the gate does not answer. */
static const char *outcome_of(const char *id)
{
    for (double give_up_s = monotonic_seconds() + 90;; sleep_seconds(0.01)) {
        cr_assert(monotonic_seconds() < give_up_s || (print_logs(), false), "it never ends");
        AUTO_JSON json_t *move =
            gate_try(text_of("{'command': 'move', 'id': '%s'}", id), &(Error){0});
        const char *state = json_get_text(move, "state"), *note = json_get_text(move, "note");
        if (note || !text_equal(state, "running"))
            return state ? text_of("%s%s%s", state, note ? ": " : "", note ? note : "") : "";
    }
}

static const char *move_at_once(const char *id, const char *pool)
{
    json_decref(gate_ask(move_to(id, pool, 1e9)));
    return outcome_of(id);
}

static double done_bytes(const char *id)
{
    AUTO_JSON json_t *move = gate_ask(text_of("{'command': 'move', 'id': '%s'}", id));
    return json_get_figure(move, "done_bytes");
}

static const char *pool_of_v(void)
{
    AUTO_JSON json_t *volume = gate_ask("{'command': 'volume', 'volume': 'v'}");
    return text_of("%s", json_get_text(volume, "pool"));
}

static const char *listing(const char *folder)
{
    return output_of(run_program(WORDS("ls", "-A", scratch_path(folder))));
}

Test(moves, a_volume_that_is_being_written_goes_round_every_kind_of_pool_whole)
{
    start_afresh();
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = gate_serve(NULL);
    Writers writers;
    writers_start(&writers, "v");
    json_decref(gate_ask(move_to("one", "q", 200e3)));
    WAIT_UNTIL(done_bytes("one") > 0);
    Error error;
    cr_assert_null(gate_try(move_to("other", "far", 1e9), &error));
    assert_contains(error.message, "already being moved");
    cr_assert_str_eq(move_at_once("one", "q"), "done");
    cr_assert_str_eq(move_at_once("two", "far"), "done");
    cr_assert_str_eq(move_at_once("three", "p"), "done");
    assert_contains(move_at_once("four", "far"), "failed: pool \"far\" already has data");
    json_decref(gate_ask("{'command': 'remove_kept', 'id': 'three'}"));
    json_decref(gate_ask("{'command': 'remove_kept', 'id': 'one'}"));
    cr_assert_str_eq(move_at_once("five", "far"), "done");
    json_decref(gate_ask("{'command': 'remove_kept', 'id': 'three'}"));
    writers_stop(&writers);
    cr_assert_eq(writers.failures, 0);
    cr_assert_str_eq(listing("p"), "v.moved-five\n");
    cr_assert_str_eq(listing("q"), "v.moved-two\n");
    nbdkit_stop(&gate);
    gate = gate_serve(NULL);
    cr_assert_str_eq(pool_of_v(), "far");
    writers_check(&writers);
}

Test(moves, holes_and_blocks_of_zeros_take_no_space_and_no_time)
{
    start_afresh();
    volume_make("p", "v", 100 << 10);
    AUTO_STOP pid_t gate = gate_serve(NULL);
    AUTO_CLIENT Nbd *nbd = client_open("v");
    AUTO_FREE char *data = NEW(char, 1 << 20);
    data[500000] = 1;
    assert_nbd(nbd_pwrite(nbd, data, 1 << 20, 70L << 30, 0));
    json_decref(gate_ask(move_to("one", "q", 4e6)));
    cr_assert_str_eq(outcome_of("one"), "done");
    struct stat status;
    cr_assert(stat(scratch_path("q/v"), &status) == 0 && status.st_size == 100L << 30 &&
              status.st_blocks <= 256);
    assert_nbd(nbd_pread(nbd, data, 1, (70L << 30) + 500000, 0));
    cr_assert_eq(*data, 1);
}

Test(moves, it_copies_no_faster_than_its_speed_and_a_stop_leaves_no_trace)
{
    start_afresh();
    AUTO_STOP pid_t gate = gate_serve(NULL);
    Writers writers;
    writers_start(&writers, "v");
    double began_s = monotonic_seconds();
    json_decref(gate_ask(move_to("one", "q", 100e3)));
    WAIT_UNTIL(done_bytes("one") > 0);
    sleep_seconds(0.5);
    AUTO_JSON json_t *move = gate_ask("{'command': 'move', 'id': 'one', 'stop': true}");
    cr_assert_not(json_get_figure(move, "copied_bytes") >
                  100e3 * (monotonic_seconds() - began_s) + (128 << 10));
    cr_assert_str_eq(outcome_of("one"), "stopped: it was stopped; the volume is whole on p");
    writers_stop(&writers);
    writers_check(&writers);
    cr_assert(!writers.failures && !*listing("q"));
}

Test(moves, a_target_that_fails_or_dies_costs_the_move_and_no_write)
{
    start_afresh();
    const char *trigger = scratch_path("fail");
    pid_t far = serve_far("--filter=error", "error-pwrite-rate=100%",
                          text_of("error-pwrite-file=%s", trigger));
    AUTO_STOP pid_t gate = gate_serve(NULL);
    Writers writers;
    writers_start(&writers, "v");
    json_decref(gate_ask(move_to("one", "far", 100e3)));
    WAIT_UNTIL(done_bytes("one") > 0);
    scratch_file("fail", "");
    cr_assert_str_eq(outcome_of("one"),
                     "failed: pool \"far\": Input/output error; the volume is whole on p");
    unlink(trigger);
    json_decref(gate_ask(move_to("two", "far", 100e3)));
    WAIT_UNTIL(done_bytes("two") > 0);
    end_program(far, SIGKILL);
    assert_contains(outcome_of("two"), "part of a copy is left");
    writers_stop(&writers);
    cr_assert_eq(writers.failures, 0);
    writers_check(&writers);
}

Test(moves, it_overwrites_nothing_overbooks_no_pool_and_leaves_no_other_gate_behind)
{
    start_afresh();
    AUTO_STOP pid_t gate = gate_serve(NULL);
    const char *theirs = scratch_file("q/v", "somebody's");
    assert_contains(move_at_once("one", "q"), "q/v is already there");
    cr_assert_str_eq(text_in(theirs), "somebody's");
    unlink(theirs);

    Error error;
    json_decref(gate_ask("{'command': 'set', 'volume': 'w', 'controls': {'time_reserve': 0.5}}"));
    cr_assert_null(gate_try(move_to("two", "far", 1e9), &error));
    assert_contains(error.message, "would add up to 110%");
    cr_assert_null(gate_try(move_to("../x", "q", 1e9), &error));

    AUTO_STOP pid_t port =
        nbdkit_start("port", NULL, WORDS(GATE_PLUGIN, scratch_path("gate.yaml")));
    AUTO_CLIENT Nbd *other = nbd_create();
    assert_nbd(
        nbd_connect_uri(other, text_of("nbd+unix:///v?socket=%s", scratch_path("port.sock"))));
    assert_contains(text_in(scratch_path("port.log")), "another gate is using it");
    assert_contains(move_at_once("three", "q"), "another gate has the volume open");
}

Test(moves, a_source_that_is_a_link_is_never_served_again_and_never_deleted)
{
    start_afresh();
    const char *real = volume_make("elsewhere", "disk", 4);
    cr_assert(unlink(scratch_path("p/v")) == 0 && symlink(real, scratch_path("p/v")) == 0);
    AUTO_STOP pid_t gate = gate_serve(NULL);
    cr_assert_str_eq(move_at_once("one", "q"), "done");
    Error error;
    cr_assert_null(gate_try("{'command': 'remove_kept', 'id': 'one'}", &error));
    assert_contains(error.message, "p/v.moved-one is a link or a device");
    /* Under another name, the settings have no record of the move. */
    assert_refused(gate_run_briefly(scratch_file("renamed.yaml", settings)), 1,
                   "it was moved away");
    cr_assert_eq(unlink(scratch_path("p/v.moved-one")), 0);
    json_decref(gate_ask("{'command': 'remove_kept', 'id': 'one'}"));
    cr_assert_eq(access(real, F_OK), 0);
}

/* The server behind keeps writes in a cache that dies with it, as a host's does in a power cut. */
Test(moves, the_target_is_flushed_before_it_becomes_the_volume)
{
    start_afresh();
    pid_t far = serve_far("--filter=cache", "cache=writeback", NULL), gate = gate_serve(NULL);
    Writers writers;
    writers_start(&writers, "v");
    writers_stop(&writers);
    AUTO_CLIENT Nbd *keeps_it_open = client_open("v");
    cr_assert_str_eq(move_at_once("one", "far"), "done");
    end_program(gate, SIGKILL);
    end_program(far, SIGKILL);
    AUTO_STOP pid_t far_again = serve_far("--filter=nofilter", NULL, NULL),
                    gate_again = gate_serve(NULL);
    cr_assert_str_eq(pool_of_v(), "far");
    writers_check(&writers);
}

/* After whatever befell the gate, the move can be finished, and nothing is lost or left over. */
static void assert_recovers(pid_t old_gate, Writers *writers, const char *pool)
{
    end_program(old_gate, SIGKILL);
    writers_stop(writers);
    AUTO_STOP pid_t gate = gate_serve(NULL);
    writers_check(writers);
    const char *outcome = move_at_once("one", pool);
    cr_assert_str_eq(text_starts_with(outcome, "failed") ? move_at_once("two", pool) : outcome,
                     "done", "%s", outcome);
    cr_assert_str_eq(pool_of_v(), pool);
    writers_check(writers);
    cr_assert_eq(count_of(listing("p"), "\n"), 1);
}

Test(moves, after_kill_9_at_seeded_points_every_flushed_write_is_there)
{
    for (unsigned seed = 1; seed <= 8; seed++) {
        const char *pool = seed % 2 ? "q" : "far";
        start_afresh();
        AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL);
        pid_t gate = gate_serve(NULL);
        Writers writers;
        writers_start(&writers, "v");
        json_decref(gate_ask(move_to("one", pool, 10e6)));
        sleep_seconds(random_between(&(Random){seed}, 0, 0.4));
        assert_recovers(gate, &writers, pool);
        cr_assert_str_eq(listing("q"), seed % 2 ? "v\n" : "");
    }
}

static void convert(const char *source)
{
    output_of(run_program(WORDS("qemu-img", "convert", "-n", "-t", "writeback", "-f", "raw", "-O",
                                "raw", source, volume_uri("v"))));
}

Test(moves, what_fio_and_qemu_img_wrote_during_a_move_outlasts_kill_9)
{
    static const char job[] = "rw=randwrite\niodepth=8\nsize=4m\nverify=crc32c\nend_fsync=1\n";
    for (unsigned seed = 1; seed <= 3; seed++) {
        start_afresh();
        pid_t gate = gate_serve(NULL);
        const char *first = scratch_path("first");
        output_of(run_program(WORDS("nbdcopy", "--", "[", "nbdkit", "random", "4M",
                                    text_of("seed=%u", seed), "]", first)));
        convert(first);
        json_decref(gate_ask(move_to("one", "q", 100e3)));
        json_decref(fio_results("fio", fio_nbd_start("fio", fio_job("v", job))));
        output_of(run_program(WORDS("nbdcopy", volume_uri("v"), scratch_path("before"))));
        json_decref(gate_ask(move_to("one", "q", 20e6)));
        sleep_seconds(random_between(&(Random){seed}, 0, 0.3));
        end_program(gate, SIGKILL);

        AUTO_STOP pid_t again = gate_serve(NULL);
        json_decref(
            fio_results("fio", fio_nbd_start("fio", fio_job("v", text_of("%sverify_only", job)))));
        cr_assert_str_eq(outcome_of("one"), "done");
        assert_prints(run_program(WORDS("qemu-img", "compare", "-f", "raw", "-F", "raw",
                                        scratch_path("before"), volume_uri("v"))),
                      "identical");
    }
}

static bool can_trace(void)
{
    AUTO(run_free) Run run = run_program(WORDS("strace", "-o", "/dev/null", "true"));
    return run.status == 0;
}

/*
 * strace strikes at each such call of a move in turn, and this gives the number of the last. It
 * counts each thread's calls apart, so a `first` above 1 spares those that start the gate.
 */
static int strike_each(const char *call, const char *blow, int first, bool lasts)
{
    for (int nth = first;; nth++) {
        start_afresh();
        const char *trace = scratch_path("trace");
        pid_t gate = nbdkit_start(
            "gate",
            WORDS("strace", "-DfqZ", "-o", trace, "-e", text_of("trace=%s", call), "-e",
                  text_of("inject=%s:%s:when=%d%s", call, blow, nth, lasts ? "+" : "")),
            WORDS(GATE_PLUGIN, scratch_path("gate.yaml")));
        Writers writers;
        writers_start(&writers, "v");
        json_decref(gate_try(move_to("one", "q", 1e9), &(Error){0}));
        bool struck = !text_equal(outcome_of("one"), "done") || strstr(text_in(trace), "INJECTED");
        assert_recovers(gate, &writers, "q");
        if (!struck)
            return nth - 1;
    }
}

Test(moves, a_kill_or_an_error_at_each_step_of_the_switch_loses_nothing)
{
    if (!can_trace())
        cr_skip_test("it needs strace, and leave to trace a child");
    cr_assert_geq(strike_each("/^rename", "signal=KILL", 1, false), 4);
    cr_assert_geq(strike_each("/^link", "signal=KILL", 1, false), 1);
    cr_assert_geq(strike_each("fsync", "signal=KILL", 2, false), 8);
    cr_assert_geq(strike_each("fsync", "error=EIO", 2, false), 8);
    assert_lacks(text_in(scratch_path("gate.log")), "fails until the gate restarts");
    cr_assert_geq(strike_each("fsync", "error=EIO", 2, true), 8);
    assert_contains(text_in(scratch_path("gate.log")), "fails until the gate restarts");
}
