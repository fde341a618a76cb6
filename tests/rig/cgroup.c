#include "tests/rig/cgroup.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/loop.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/files.h"
#include "common/host/cgroup.h"
#include "common/host/device.h"
#include "tests/support/gate.h"

enum { LOOP_BYTES = 32 << 20 };

static const char *own_cgroup(void)
{
    AUTO_FREE char *root = cgroup_io_root();
    return text_of("%s/headroom-test-%d", root, (int)getpid());
}

const char *why_no_loop(void)
{
    return geteuid() != 0 || access("/dev/loop-control", W_OK) != 0
               ? "it needs root, and loop devices"
               : NULL;
}

const char *why_no_cgroup(void)
{
    AUTO_FREE char *root = cgroup_io_root();
    if (why_no_loop())
        return why_no_loop();
    return cgroup_version(root, &(Error){0}) != 1 || access(root, W_OK) != 0
               ? "it needs cgroup v1's blkio controller, writable"
               : NULL;
}

static void add_partition(int loop, int number)
{
    struct blkpg_partition partition = {
        .start = (number - 1) * LOOP_BYTES / 2, .length = LOOP_BYTES / 2, .pno = number};
    struct blkpg_ioctl_arg request = {
        .op = BLKPG_ADD_PARTITION, .datalen = sizeof partition, .data = &partition};
    cr_assert_eq(ioctl(loop, BLKPG, &request), 0, "cannot add a partition: %s", strerror(errno));
}

/* The kernel frees it when the last user closes it, however the test ends. */
static const char *attach(int file, unsigned flags, int *opened)
{
    AUTO_CLOSE int control = open("/dev/loop-control", O_RDWR | O_CLOEXEC);
    cr_assert(file >= 0 && control >= 0);
    struct loop_config config = {.fd = (unsigned)file, .info.lo_flags = LO_FLAGS_AUTOCLEAR | flags};
    for (int tries = 0; tries < 100; tries++) { /* another test may take the same free one */
        const char *device = text_of("loop%d", ioctl(control, LOOP_CTL_GET_FREE));
        int loop = open(text_of("/dev/%s", device), O_RDWR | O_CLOEXEC);
        if (loop >= 0 && ioctl(loop, LOOP_CONFIGURE, &config) == 0) {
            *opened = loop;
            return device;
        }
        close_pointee(&loop);
        sleep_seconds(0.01);
    }
    cr_assert_fail("cannot make a loop device: %s", strerror(errno));
    return NULL;
}

const char *loop_make(const char *name)
{
    AUTO_CLOSE int file = open(scratch_path(name), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    cr_assert(file >= 0 && ftruncate(file, LOOP_BYTES) == 0);
    int loop = -1; /* it stays open */
    const char *device = attach(file, LO_FLAGS_PARTSCAN, &loop);
    add_partition(loop, 1);
    add_partition(loop, 2);
    return device;
}

const char *why_no_loop_over_nbd(void)
{
    return why_no_loop()                    ? why_no_loop()
           : access("/dev/fuse", W_OK) != 0 ? "it needs /dev/fuse"
                                            : NULL;
}

const char *why_no_fuse(void)
{
    return why_no_cgroup() ? why_no_cgroup() : why_no_loop_over_nbd();
}

static void unmount(const char *folder)
{
    umount2(folder, MNT_DETACH);
}

static const char *loop_over_nbd(const char *name, const char *uri)
{
    const char *folder = scratch_folder(text_of("%s-mount", name)),
               *path = text_of("%s/nbd", folder);
    START(text_of("%s-fuse", name), "nbdfuse", folder, uri);
    on_test_end(unmount, folder);
    WAIT_UNTIL(access(path, F_OK) == 0);
    AUTO_CLOSE int file = open(path, O_RDWR | O_DIRECT | O_CLOEXEC);
    return attach(file, LO_FLAGS_DIRECT_IO, &(int){0});
}

const char *loop_on_disk(const char *volume)
{
    volume_make("disk", volume, 16 << 10);
    return loop_over_nbd(volume,
                         text_of("nbd+unix:///%s?socket=%s", volume, scratch_path("disk.sock")));
}

static void remove_cgroup(const char *folder)
{
    for (int tries = 0; tries < 100 && rmdir(folder) != 0 && errno == EBUSY; tries++)
        sleep_seconds(0.05);
}

const char *cgroup_make(const char *name)
{
    if (mkdir(own_cgroup(), 0755) == 0)
        on_test_end(remove_cgroup, own_cgroup());
    const char *folder = text_of("%s/%s", own_cgroup(), name);
    cr_assert_eq(mkdir(folder, 0755), 0, "cannot make %s: %s", folder, strerror(errno));
    on_test_end(remove_cgroup, folder);
    return folder;
}

double cgroup_limit(const char *cgroup, const char *kind)
{
    const char *space =
        strchr(text_in(text_of("%s/blkio.throttle.%s_iops_device", cgroup, kind)), ' ');
    return space ? strtod(space, NULL) : 0;
}

void cgroup_set_limit(const char *cgroup, const char *kind, const char *loop, int iops)
{
    Device device;
    Error error;
    cr_assert(device_resolve(loop, true, &device, &error) &&
                  file_poke(text_of("%s/blkio.throttle.%s_iops_device", cgroup, kind),
                            text_of("%s %d", device_number_text(device.number).text, iops), &error),
              "%s", error.message);
}

pid_t fio_start(const char *name, const char *cgroup, const char *loop, int seconds)
{
    return START(name, "sh", "-c", "[ -z \"$0\" ] || echo $$ >\"$0/cgroup.procs\" && exec \"$@\"",
                 cgroup ? cgroup : "", "fio", "--name=load", "--thread",
                 text_of("--filename=/dev/%s", loop), "--direct=1", "--rw=randrw", "--rwmixread=70",
                 "--bs=4k", "--norandommap", "--thinktime=400us", "--time_based",
                 text_of("--runtime=%d", seconds), "--output-format=json",
                 text_of("--output=%s", scratch_path(text_of("%s.json", name))));
}
