/* What a client of a real gate can count on. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/gate/client.h"

TestSuite(volumes, .timeout = 300);

enum { BYTES = 2 << 20 };

static const char three_kinds[] =
    "pools: [{name: p, directory: vols}, {name: q, directory: vols, direct: false},"
    " {name: r, timeout: 2s, nbd: 'nbd+unix:///?socket=far.sock'}]\n"
    "volumes: [{name: direct, pool: p}, {name: cached, pool: q}, {name: 'far away?', pool: r}]\n";
static const char *const each_kind[] = {"direct", "cached", "far away?"};

static pid_t serve_far(const char *filter, const char *option, const char *other_option)
{
    return nbdkit_start(
        "far", NULL,
        WORDS(filter, "file", text_of("dir=%s", scratch_folder("far")), option, other_option));
}

static pid_t serve_three_kinds(long mebibytes)
{
    volume_make("vols", "direct", mebibytes);
    volume_make("vols", "cached", mebibytes);
    volume_make("far", "far away?", mebibytes);
    return gate_serve(three_kinds);
}

static void do_random_op(Nbd *nbd, Random *random, char *model, char *buffer)
{
    size_t unit = random_between(random, 0, 1) < 0.5 ? 4096 : 1;
    size_t offset = (size_t)random_between(random, 0, BYTES - 70000) / unit * unit;
    size_t length = (size_t)random_between(random, 0, 60000) / unit * unit + unit;
    int kind = (int)random_between(random, 0, 6);
    if (kind < 2) {
        memset(model + offset, (int)random_between(random, 1, 100), length);
        assert_nbd(nbd_pwrite(nbd, model + offset, length, offset, kind ? LIBNBD_CMD_FLAG_FUA : 0));
    } else if (kind < 4) {
        memset(model + offset, 0, length);
        assert_nbd(nbd_zero(nbd, length, offset, kind == 2 ? LIBNBD_CMD_FLAG_NO_HOLE : 0));
    } else {
        assert_nbd(nbd_pread(nbd, buffer, length, offset, 0));
        cr_assert_eq(memcmp(buffer, model + offset, length), 0);
    }
}

Test(volumes, reads_writes_and_zeros_of_any_alignment_land_where_they_should)
{
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = serve_three_kinds(2);
    for (size_t i = 0; i < COUNT_OF(each_kind); i++) {
        AUTO_CLIENT Nbd *nbd = client_open(each_kind[i]);
        AUTO_FREE char *model = NEW(char, BYTES), *buffer = NEW(char, BYTES);
        Random random = {i + 1};
        for (int round = 0; round < 300; round++)
            do_random_op(nbd, &random, model, buffer);
        assert_nbd(nbd_pread(nbd, buffer, BYTES, 0, 0));
        cr_assert_eq(memcmp(buffer, model, BYTES), 0);
        cr_assert(nbd_can_multi_conn(nbd) && nbd_get_size(nbd) == BYTES);
    }
}

static int add_up_data(void *total, const char *context, uint64_t offset, uint32_t *entries,
                       size_t count, int *fault)
{
    (void)context, (void)offset, (void)fault;
    for (size_t i = 0; i < count; i += 2)
        *(size_t *)total +=
            entries[i + 1] == (LIBNBD_STATE_HOLE | LIBNBD_STATE_ZERO) ? 0 : entries[i];
    return 0;
}

static size_t data_bytes(Nbd *nbd)
{
    size_t total = 0;
    assert_nbd(nbd_block_status(
        nbd, BYTES, 0, (nbd_extent_callback){.callback = add_up_data, .user_data = &total}, 0));
    return total;
}

Test(volumes, a_trim_frees_space_extents_show_it_and_a_zero_with_no_hole_keeps_it)
{
    static const char *const files[] = {"vols/direct", "vols/cached", "far/far away?"};
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = serve_three_kinds(2);
    for (size_t i = 0; i < COUNT_OF(each_kind); i++) {
        AUTO_CLIENT Nbd *nbd = client_open(each_kind[i]);
        AUTO_FREE char *ones = memset(NEW(char, BYTES), 1, BYTES);
        struct stat status;
        cr_assert_eq(data_bytes(nbd), 0);
        assert_nbd(nbd_pwrite(nbd, ones, 1 << 20, 1 << 19, LIBNBD_CMD_FLAG_FUA));
        assert_nbd(nbd_trim(nbd, 1 << 18, 1 << 20, 0));
        cr_assert_eq(data_bytes(nbd), 3 << 18);
        assert_nbd(nbd_zero(nbd, BYTES, 0, LIBNBD_CMD_FLAG_NO_HOLE | LIBNBD_CMD_FLAG_FUA));
        cr_assert(stat(scratch_path(files[i]), &status) == 0 && status.st_blocks >= BYTES / 512);
    }
}

Test(volumes, flush_and_fua_reach_the_server_behind_and_a_slow_zero_is_not_called_fast)
{
    AUTO_STOP pid_t far =
        serve_far("--filter=log", text_of("logfile=%s", scratch_path("requests")), NULL);
    AUTO_STOP pid_t gate = serve_three_kinds(2);
    AUTO_CLIENT Nbd *nbd = client_open("far away?");
    assert_nbd(nbd_pwrite(nbd, "x", 1, 7, LIBNBD_CMD_FLAG_FUA));
    assert_contains(text_in(scratch_path("requests")), "offset=0x7 count=0x1 fua=1");
    assert_lacks(text_in(scratch_path("requests")), "Flush");
    assert_nbd(nbd_flush(nbd, 0));
    assert_contains(text_in(scratch_path("requests")), "Flush");

    end_program(far, SIGKILL);
    far = serve_far("--filter=nozero", NULL, NULL);
    WAIT_UNTIL(nbd_pwrite(nbd, "x", 1, 7, 0) == 0);
    cr_assert(nbd_zero(nbd, 4096, 0, LIBNBD_CMD_FLAG_FAST_ZERO) < 0 && nbd_get_errno() == ENOTSUP);
    char byte = 1;
    assert_nbd(nbd_zero(nbd, 4096, 0, 0));
    assert_nbd(nbd_pread(nbd, &byte, 1, 7, 0));
    cr_assert_eq(byte, 0);
}

Test(volumes, fio_nbdcopy_and_qemu_img_pass_through)
{
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = serve_three_kinds(8);
    static const char options[] =
        "rw=randwrite\nbsrange=512-64k\niodepth=16\nsize=8m\nverify=crc32c";
    const char *far_uri = volume_uri("far%20away%3F");
    json_decref(fio_results(
        "fio", fio_nbd_start("fio", text_of("%s[far]\nuri=%s\n%s", fio_job("direct", options),
                                            far_uri, options))));
    output_of(run_program(WORDS("nbdcopy", "--flush", volume_uri("direct"), volume_uri("cached"))));
    output_of(run_program(WORDS("cmp", scratch_path("vols/direct"), scratch_path("vols/cached"))));
    output_of(run_program(WORDS("qemu-img", "convert", "-n", "-f", "raw", "-O", "raw",
                                volume_uri("cached"), far_uri)));
    assert_prints(run_program(WORDS("qemu-img", "compare", "-f", "raw", "-F", "raw",
                                    volume_uri("direct"), far_uri)),
                  "identical");
}

Test(volumes, no_export_name_reaches_a_file_that_is_not_a_listed_volume)
{
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = serve_three_kinds(2);
    const char *secret = volume_make("vols", "secret", 1);
    const char *const names[] = {"",     "secret",   "../vols/secret", "../gate.yaml",
                                 secret, "./direct", "direct/",        "Direct"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        cr_assert_null(client_try(names[i]), "%s", names[i]);
    const char *list = output_of(
        run_program(WORDS("nbdinfo", "--list", "--no-content", "--json", volume_uri(""))));
    assert_contains(list, "far away?");
    assert_lacks(list, "secret");
}

Test(volumes, a_backends_errors_and_its_silence_reach_its_own_clients_and_no_others)
{
    AUTO_STOP pid_t gate = serve_three_kinds(2);
    AUTO_CLIENT Nbd *near = client_open("direct");
    cr_assert_null(client_try("far away?"));
    AUTO_STOP pid_t far =
        serve_far("--filter=error", "error-pwrite=ENOSPC", "error-pwrite-rate=100%");
    AUTO_CLIENT Nbd *nbd = client_open("far away?");
    char byte;
    cr_assert(nbd_pwrite(nbd, "x", 1, 0, 0) < 0 && nbd_get_errno() == ENOSPC);
    assert_nbd(nbd_pread(nbd, &byte, 1, 0, 0));
    cr_assert_eq(volume_figure("far away?", "errors", NULL), 2); /* the first was to open it */

    cr_assert(kill(far, SIGSTOP) == 0 && waitpid(far, NULL, WUNTRACED) == far);
    int64_t stuck = nbd_aio_pread(nbd, &byte, 1, 0, NBD_NULL_COMPLETION, 0);
    assert_nbd(nbd_pwrite(near, "x", 1, 0, 0));
    int outcome;
    while ((outcome = nbd_aio_command_completed(nbd, (uint64_t)stuck)) == 0)
        nbd_poll(nbd, 100);
    cr_assert(outcome < 0 && nbd_get_errno() == EIO);
    kill(far, SIGCONT);
    WAIT_UNTIL(nbd_pread(nbd, &byte, 1, 0, 0) == 0);
}

/* The replies fill its socket and queue up, which is when nbdkit 1.32.5 aborts. */
Test(volumes, a_client_that_dies_with_replies_on_their_way_harms_no_other)
{
    AUTO_STOP pid_t gate = serve_three_kinds(2);
    AUTO_CLIENT Nbd *other = client_open("direct");
    static char bytes[1 << 20];
    for (int round = 1; round <= 20; round++) {
        Nbd *dying = client_open("cached");
        json_decref(
            gate_ask("{'command': 'set', 'volume': 'cached', 'controls': {'iops': 0.001}}"));
        for (int i = 0; i < 12; i++)
            assert_nbd(
                nbd_aio_pread(dying, bytes, i ? sizeof bytes : 1, 0, NBD_NULL_COMPLETION, 0));
        json_decref(gate_ask("{'command': 'set', 'volume': 'cached', 'controls': {'iops': null}}"));
        WAIT_UNTIL(volume_figure("cached", "outstanding", NULL) == 0);
        nbd_close(dying);
        WAIT_UNTIL(volume_figure("cached", "clients", NULL) == 0);
        assert_nbd(nbd_pread(other, bytes, 1, 0, 0));
    }
}

Test(volumes, a_flush_fails_once_if_the_server_behind_may_have_lost_writes)
{
    AUTO_STOP pid_t far = serve_far("--filter=nofilter", NULL, NULL), gate = serve_three_kinds(2);
    AUTO_CLIENT Nbd *nbd = client_open("far away?");
    char byte;
    assert_nbd(nbd_pwrite(nbd, "x", 1, 0, 0));
    end_program(far, SIGKILL);
    far = serve_far("--filter=nofilter", NULL, NULL);
    WAIT_UNTIL(nbd_pread(nbd, &byte, 1, 0, 0) == 0);
    cr_assert(nbd_flush(nbd, 0) < 0 && nbd_get_errno() == EIO);
    assert_nbd(nbd_flush(nbd, 0));
}

Test(volumes, a_file_that_ends_inside_a_block_is_served_whole_without_direct_io)
{
    AUTO_STOP pid_t gate = serve_three_kinds(2);
    cr_assert_eq(truncate(scratch_path("vols/direct"), 5001), 0);
    AUTO_CLIENT Nbd *nbd = client_open("direct");
    assert_nbd(nbd_pwrite(nbd, "end", 3, 4998, 0));
    struct stat status;
    cr_assert(stat(scratch_path("vols/direct"), &status) == 0 && status.st_size == 5001);
    AUTO_JSON json_t *volume = gate_ask("{'command': 'volume', 'volume': 'direct'}");
    cr_assert(json_is_false(json_object_get(volume, "direct")));
}
