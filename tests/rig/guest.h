/* A real Linux guest under QEMU, bare or through a libvirtd of this test's own. */
#pragma once

#include "common/host/address.h"
#include "tests/rig/fleet.h"

#define RIGS SOURCE_DIR "/.cache/rigs"

/* Its disk, of 32 MiB, is the scratch file a/disk.img. The scratch folder b is there to move to. */
typedef struct {
    Backend backend;
    int console;
    const char *uri; /* libvirt's */
    pid_t qemu;      /* if it is bare */
} Guest;

/* Why this machine cannot run one, or NULL. */
const char *why_no_guest(void);

/* `format` is "raw" or "qcow2". */
Guest guest_start(Backend backend, const char *format);
/* A bare one, whose disk is this export of the NBD server at that scratch socket. */
Guest guest_over_nbd(const char *socket, const char *volume);
/*
 * A guest that has cgroup v2, with an agent of `server` inside it, whose workload "noisy" is the
 * cgroup /sys/fs/cgroup/noisy. Its network reaches that server and nothing else.
 */
Guest guest_with_agent(const Server *server);

/* Runs a line of shell, asserts that it ends with 0, and gives what it printed. */
const char *guest_run(const Guest *guest, const char *line);
/* Starts tests/rig/guest/load.c, with every block written. */
void guest_load_start(const Guest *guest);
/* Ends it, and asserts that every block that it ever read was right. */
void guest_load_verify(const Guest *guest);

/* For agent_enroll: pools "a" and "b", and its disk as "noisy", with all allowed. */
const char *guest_settings(const Guest *guest);

/* As its administrator would see and do these, without Headroom. */
const char *guest_file(const Guest *guest);
double guest_limit(const Guest *guest, const char *what); /* "iops" or "bytes"; 0 is none */
void guest_set_limits(const Guest *guest, int iops, int bytes);
double guest_copy_speed(const Guest *guest); /* NaN if no copy is running */
void guest_abort_copy(const Guest *guest);
#define VIRSH(guest, ...)                                                                          \
    output_of(run_program((const char *const[]){"virsh", "-c", (guest)->uri, __VA_ARGS__, NULL}))
