/* The part of guest.h that asks the hypervisor itself: by virsh, or by raw QMP commands. */
#include "common/host/qmp.h"
#include "tests/rig/guest.h"

/* The first item, if the answer is a list. */
static json_t *ask(const char *command, json_t *arguments)
{
    AUTO(qmp_close) Qmp qmp = {0};
    Error error;
    WAIT_UNTIL((qmp_close(&qmp), qmp_open(&qmp, scratch_path("qmp"), &error)));
    AUTO_JSON json_t *answer = qmp_call(&qmp, command, arguments, &error);
    cr_assert(answer, "%s", error.message);
    return json_incref(json_is_array(answer) ? json_array_get(answer, 0) : answer);
}

static double figure_after(const char *text, const char *label)
{
    const char *at = strstr(text, label);
    return at ? strtod(at + strcspn(at, "0123456789"), NULL) : NAN;
}

const char *guest_file(const Guest *guest)
{
    if (guest->uri) {
        const char *path = strchr(VIRSH(guest, "domblklist", "noisy"), '/');
        return text_of("%.*s", (int)strcspn(path, "\n"), path);
    }
    AUTO_JSON json_t *disk = ask("query-block", NULL);
    return text_of("%s", json_get_text(json_object_get(disk, "inserted"), "file"));
}

double guest_limit(const Guest *guest, const char *what)
{
    if (guest->uri)
        return figure_after(VIRSH(guest, "blkdeviotune", "noisy", "vda"),
                            text_of("total_%s_sec", what));
    AUTO_JSON json_t *disk = ask("query-block", NULL);
    return json_get_figure(json_object_get(disk, "inserted"),
                           text_equal(what, "iops") ? "iops" : "bps");
}

void guest_set_limits(const Guest *guest, int iops, int bytes)
{
    if (guest->uri)
        VIRSH(guest, "blkdeviotune", "noisy", "vda", "--live", "--config", "--total-iops-sec",
              text_of("%d", iops), "--total-bytes-sec", text_of("%d", bytes));
    else
        json_decref(ask("block_set_io_throttle",
                        json_pack("{s:s, s:i, s:i, s:i, s:i, s:i, s:i}", "id",
                                  "data/virtio-backend", "iops", iops, "bps", bytes, "iops_rd", 0,
                                  "iops_wr", 0, "bps_rd", 0, "bps_wr", 0)));
}

double guest_copy_speed(const Guest *guest)
{
    if (guest->uri)
        return figure_after(VIRSH(guest, "blockjob", "noisy", "vda", "--raw", "--bytes"),
                            "bandwidth=");
    AUTO_JSON json_t *job = ask("query-block-jobs", NULL);
    return json_get_figure(job, "speed");
}

void guest_abort_copy(const Guest *guest)
{
    if (guest->uri) {
        VIRSH(guest, "blockjob", "noisy", "vda", "--abort");
        return;
    }
    AUTO_JSON json_t *job = ask("query-block-jobs", NULL);
    json_decref(ask("job-cancel", json_pack("{s:s}", "id", json_get_text(job, "device"))));
}
