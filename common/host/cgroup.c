#include "common/host/cgroup.h"

#include <errno.h>
#include <linux/magic.h>
#include <mntent.h>
#include <stdio.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"

char *cgroup_io_root(void)
{
    char *root = NULL, line[4096];
    FILE *mounts = setmntent("/proc/self/mounts", "re");
    /* A controller is in one hierarchy at a time, so v1's blkio rules v2's io out. */
    for (struct mntent entry; mounts && getmntent_r(mounts, &entry, line, sizeof line);) {
        if ((text_equal(entry.mnt_type, "cgroup") && hasmntopt(&entry, "blkio")) ||
            (text_equal(entry.mnt_type, "cgroup2") && !root)) {
            free(root);
            root = copy_text(entry.mnt_dir);
        }
    }
    if (mounts)
        endmntent(mounts);
    return root ? root : copy_text("/sys/fs/cgroup");
}

int cgroup_version(const char *folder, Error *error)
{
    struct statfs system;
    if (statfs(folder, &system) != 0) {
        error_set(error, errno == ENOENT ? ERROR_ABSENT : ERROR_FAILED, "cannot find cgroup %s: %s",
                  folder, strerror(errno));
        return 0;
    }
    int version = system.f_type == CGROUP2_SUPER_MAGIC ? 2 : 1;
    AUTO_FREE char *path =
        format_text("%s/%s", folder, version == 2 ? "io.stat" : "blkio.throttle.io_serviced");
    if (access(path, F_OK) == 0)
        return version;
    error_set(error, ERROR_ABSENT,
              "cgroup %s has no I/O controller; for a systemd unit, set "
              "IOAccounting=yes",
              folder);
    return 0;
}
