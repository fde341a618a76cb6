#include "tests/rig/guest.h"

#include <glob.h>
#include <pwd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/un.h>

#include "common/files.h"

#define KERNEL_OPTIONS "console=ttyS0 quiet loglevel=1 panic=-1 no_timer_check"
/* From the range that is kept for documentation. Only QEMU's own network ever sees it. */
#define SERVER_IN_GUEST "192.0.2.100:7461"

static const char *find_kernel(void)
{
    glob_t found;
    const char *path = glob(RIGS "/boot/vmlinuz-*", 0, NULL, &found) == 0
                           ? text_of("%s", found.gl_pathv[0])
                           : NULL;
    globfree(&found);
    return path;
}

const char *why_no_guest(void)
{
    return find_kernel() ? NULL
                         : "it needs the guest's kernel, which scripts/test unpacks on amd64";
}

static void run_quietly(const char *const *argv)
{
    output_of(run_program(argv));
}

#define RUN(...) run_quietly((const char *const[]){__VA_ARGS__, NULL})

static void make_files(const char *format, bool with_agent)
{
    scratch_folder("a");
    scratch_folder("b");
    RUN("cp", find_kernel(), scratch_path("kernel"));
    RUN("qemu-img", "create", "-f", format, scratch_path("a/disk.img"), "32M");
    RUN((SOURCE_DIR "/tests/rig/guest/pack"), (RIGS), scratch_path("initramfs"),
        (BIN_DIR "/../tests/guest-load"), with_agent ? BIN_DIR "/headroom-agent" : NULL);
}

static const char *file_drive(const char *format)
{
    return text_of("format=%s,file=%s", format, scratch_path("a/disk.img"));
}

static pid_t start_bare(const char *drive, const char *network)
{
    return START("qemu", "qemu-system-x86_64", "-name", "noisy", "-accel", "tcg", "-m", "768",
                 "-nodefaults", "-display", "none", "-no-reboot", "-kernel", scratch_path("kernel"),
                 "-initrd", scratch_path("initramfs"), "-append", KERNEL_OPTIONS, "-serial",
                 text_of("unix:%s,server=on,wait=on", scratch_path("console")), "-qmp",
                 text_of("unix:%s,server=on,wait=off", scratch_path("qmp")), "-drive",
                 text_of("if=none,id=drive,%s", drive), "-device",
                 "virtio-blk-pci,id=data,drive=drive", "-nic", network);
}

/* libvirt's QEMU is no child of ours. Its file names the process that this test's daemon started.
 */
static void kill_domain(const char *pid_file)
{
    pid_t pid = (pid_t)strtol(text_in(pid_file), NULL, 10);
    if (pid > 1 && strstr(text_in(text_of("/proc/%d/comm", (int)pid)), "qemu"))
        kill(pid, SIGKILL);
}

static const char *domain_xml(const char *format)
{
    return scratch_file(
        "domain.xml",
        text_of("<domain type='qemu'><name>noisy</name><memory unit='MiB'>256</memory>"
                "<os><type arch='x86_64'>hvm</type><kernel>%s</kernel><initrd>%s</initrd>"
                "<cmdline>" KERNEL_OPTIONS "</cmdline></os><features><acpi/></features>"
                "<devices><controller type='usb' model='none'/><memballoon model='none'/>"
                "<disk type='file' device='disk'><driver name='qemu' type='%s'/><source file='%s'/>"
                "<target dev='vda' bus='virtio'/></disk>"
                "<serial type='unix'><source mode='bind' path='%s'/></serial></devices></domain>",
                scratch_path("kernel"), scratch_path("initramfs"), format,
                scratch_path("a/disk.img"), scratch_path("home/console")));
}

/* A session daemon, which as root would be the system's, so root runs it as nobody. */
static void start_in_libvirt(Guest *guest, const char *format)
{
    const char *home = scratch_folder("home"), *socket = scratch_path("home/libvirt/libvirt-sock");
    scratch_folder("home/.config/libvirt");
    scratch_file("home/.config/libvirt/qemu.conf", "stdio_handler = \"file\"\nmax_core = 0\n");
    const char *argv[] = {"setpriv",
                          "--reuid=nobody",
                          "--regid=nogroup",
                          "--clear-groups",
                          "--pdeathsig=KILL",
                          "env",
                          "-i",
                          "PATH=/usr/sbin:/usr/bin",
                          text_of("HOME=%s", home),
                          text_of("XDG_RUNTIME_DIR=%s", home),
                          "/usr/sbin/libvirtd",
                          NULL};
    if (geteuid() == 0) {
        RUN("chown", "-R", "nobody:nogroup", home, scratch_path("a"), scratch_path("b"),
            scratch_path("kernel"), scratch_path("initramfs"));
        cr_assert_eq(chmod(scratch_path("."), 0711), 0);
    }
    on_test_end(kill_domain, scratch_path("home/libvirt/qemu/run/noisy.pid"));
    start_program("libvirtd", argv + (geteuid() == 0 ? 0 : 5));
    WAIT_UNTIL(access(socket, F_OK) == 0);
    setenv("LIBVIRT_AUTOSTART", "0", 1);
    guest->uri = text_of("qemu+unix:///session?socket=%s", socket);
    VIRSH(guest, "define", domain_xml(format));
    VIRSH(guest, "start", "--paused", "noisy"); /* until its console is connected */
}

/* Gives all up to the line that holds `mark`, with that line. */
static const char *read_until(const Guest *guest, const char *mark)
{
    AUTO(buffer_free) Buffer text = {0};
    buffer_add(&text, "");
    for (char byte = 0; byte != '\n' || !strstr(text.data, mark);) {
        cr_assert(recv(guest->console, &byte, 1, 0) == 1 || (print_logs(), false),
                  "the guest fell silent after:\n%s", text.data);
        buffer_append(&text, &byte, byte && byte != '\r');
    }
    return text_of("%s", text.data);
}

static void connect_console(Guest *guest, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    guest->console = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(guest->console, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 120},
               sizeof(struct timeval));
    WAIT_UNTIL(connect(guest->console, (struct sockaddr *)&address, sizeof address) == 0);
}

Guest guest_start(Backend backend, const char *format)
{
    Guest guest = {.backend = backend};
    make_files(format, false);
    if (backend == BACKEND_LIBVIRT)
        start_in_libvirt(&guest, format);
    else
        guest.qemu = start_bare(file_drive(format), "none");
    connect_console(&guest, scratch_path(backend == BACKEND_LIBVIRT ? "home/console" : "console"));
    if (backend == BACKEND_LIBVIRT)
        VIRSH(&guest, "resume", "noisy");
    read_until(&guest, "guest is up");
    return guest;
}

/* The options are those of docs/gate.md. */
Guest guest_over_nbd(const char *socket, const char *volume)
{
    Guest guest = {.backend = BACKEND_GATE};
    make_files("raw", false);
    guest.qemu = start_bare(
        text_of(
            "driver=nbd,server.type=unix,server.path=%s,export=%s,reconnect-delay=60,discard=unmap",
            scratch_path(socket), volume),
        "none");
    connect_console(&guest, scratch_path("console"));
    read_until(&guest, "guest is up");
    return guest;
}

Guest guest_with_agent(const Server *server)
{
    Guest guest = {.backend = BACKEND_CGROUP};
    make_files("raw", true);
    const char *relay =
        scratch_script("relay", text_of("exec " RIGS "/bin/busybox nc 127.0.0.1 %s 2>/dev/null",
                                        strrchr(server->url.text, ':') + 1));
    guest.qemu =
        start_bare(file_drive("raw"),
                   text_of("user,model=virtio-net-pci,restrict=on,ipv6=off,net=192.0.2.0/24,"
                           "guestfwd=tcp:" SERVER_IN_GUEST "-cmd:%s",
                           relay));
    connect_console(&guest, scratch_path("console"));
    read_until(&guest, "guest is up");
    guest_run(&guest,
              "ip addr add 192.0.2.15/24 dev eth0 && ip link set eth0 up && cd /sys/fs/cgroup &&"
              " echo +io >cgroup.subtree_control && mkdir noisy && cd /tmp");
    guest_run(&guest, text_of("date -s @%.0f; echo %.64s >agent.token", wall_seconds(),
                              output_of(HEADROOM("enroll", "guest"))));
    guest_run(&guest,
              "echo '{server: \"http://" SERVER_IN_GUEST
              "\", state_dir: state, interval: 1s, workloads:"
              " [{name: noisy, cgroup: noisy, device: vda, allow: [throttle]}]}' >agent.yaml");
    guest_run(&guest, "headroom-agent run --settings agent.yaml 2>agent.log & agent=$!");
    /* Whatever the console's shell starts from here on is the workload. */
    guest_run(&guest, "echo $$ >/sys/fs/cgroup/noisy/cgroup.procs");
    WAIT_UNTIL(sql_figure(server, "SELECT count(seen) FROM agents") == 1);
    return guest;
}

const char *guest_run(const Guest *guest, const char *line)
{
    cr_assert_gt(dprintf(guest->console, "%s\n", line), 0);
    const char *output = read_until(guest, "ended with ");
    cr_assert(strstr(output, "ended with 0."), "%s\n%s", line, output);
    return output;
}

void guest_load_start(const Guest *guest)
{
    guest_run(guest, "guest-load /dev/vda 600 >/tmp/load & load=$!; until grep -qs running "
                     "/tmp/load; do sleep 0.2; done");
}

void guest_load_verify(const Guest *guest)
{
    assert_contains(guest_run(guest, "kill $load; wait $load; cat /tmp/load"), "errors=0.");
}

const char *guest_settings(const Guest *guest)
{
    return text_of("pools: [{name: a, directory: a}, {name: b, directory: b}]\n"
                   "workloads: [{name: noisy, allow: [throttle, migrate], %s}]\n",
                   guest->uri
                       ? text_of("libvirt: {domain: noisy, disk: vda, uri: \"%s\"}", guest->uri)
                       : "qemu: {socket: qmp, disk: data}");
}
