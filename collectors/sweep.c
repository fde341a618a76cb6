#include "collectors/sweep.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include "collectors/files/fio.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/units.h"

#define MOST_OF_FREE_SPACE 0.5
enum { NOT_FOUND = 127 };

typedef struct {
    const char *pattern;
    int kibibytes, depth;
} Load;

/* Reading a hole would touch no disk, so the file is written first. */
static const Load filling = {"write", 1024, 4};
static const Load loads[] = {
    {"randread", 4, 1}, {"randread", 4, 8},  {"randread", 4, 32}, {"randread", 64, 16},
    {"read", 1024, 8},  {"randwrite", 4, 1}, {"randwrite", 4, 8}, {"randwrite", 4, 32},
    {"randrw", 16, 16}, {"write", 1024, 8},
};

static int open_scratch(const Sweep *sweep, Error *error)
{
    struct statvfs space;
    AUTO_FREE char *path = format_text("%s/.headroom-calibrate-XXXXXX", sweep->folder);
    if (statvfs(sweep->folder, &space) == 0 &&
        sweep->bytes > MOST_OF_FREE_SPACE * (double)space.f_bavail * (double)space.f_frsize) {
        error_set(error, ERROR_BAD_INPUT,
                  "%s has %s free, and a scratch file may take half of that", sweep->folder,
                  size_phrase((double)space.f_bavail * (double)space.f_frsize).text);
        error_set_hint(error, "give a smaller --size");
        return -1;
    }
    int file = mkstemp(path);
    if (file >= 0 && unlink(path) == 0 && ftruncate(file, (off_t)sweep->bytes) == 0)
        return file;
    error_set(error, ERROR_BAD_INPUT, "cannot make a scratch file in %s: %s", sweep->folder,
              strerror(errno));
    if (file >= 0)
        close(file);
    return -1;
}

/* fio must not go on loading the pool once this process has gone. Gives its exit status. */
static int run_fio(char *const *argv, int output)
{
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(output, STDOUT_FILENO);
        dup2(output, STDERR_FILENO);
        execvp(argv[0], argv);
        _exit(NOT_FOUND);
    }
    int status = -1;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static bool run_load(const Sweep *sweep, int scratch, const Load *load, Buffer *report,
                     Error *error)
{
    Phrase file = phrase("--filename=/proc/self/fd/%d", scratch),
           pattern = phrase("--rw=%s", load->pattern), size = phrase("--bs=%dk", load->kibibytes),
           depth = phrase("--iodepth=%d", load->depth),
           runtime = phrase("--runtime=%.0fms", 1000 * sweep->seconds);
    char *const argv[] = {"fio",
                          "--output-format=json",
                          "--name=calibrate",
                          "--thread",
                          "--direct=1",
                          "--ioengine=libaio",
                          "--allow_file_create=0",
                          "--fallocate=none",
                          "--norandommap",
                          "--randrepeat=0",
                          "--refill_buffers",
                          file.text,
                          pattern.text,
                          size.text,
                          depth.text,
                          load == &filling ? "--end_fsync=1" : "--time_based",
                          load == &filling ? NULL : runtime.text,
                          NULL};
    AUTO_CLOSE int output = memfd_create("fio", MFD_CLOEXEC);
    int status = output < 0 ? -1 : run_fio(argv, output);
    if (status == NOT_FOUND) {
        error_set(error, ERROR_FAILED, "fio is not installed");
        return hint(error, "install it, or give reports that it made elsewhere");
    }
    if (output >= 0 && descriptor_read(output, report) && status == 0)
        return true;
    const char *said = report->data ? report->data : "";
    return fail(error, "fio failed in %s: %.*s", sweep->folder, (int)strcspn(said, "\n"), said);
}

bool sweep_run(const Sweep *sweep, const Progress *progress, SampleSet *samples, Error *error)
{
    const size_t count = COUNT_OF(loads);
    AUTO_CLOSE int scratch = open_scratch(sweep, error);
    AUTO(buffer_free) Buffer report = {0};
    if (scratch < 0 || !progress_step(progress, "writing the scratch file", 0, error) ||
        !run_load(sweep, scratch, &filling, &report, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!progress_step(progress, "measuring", (double)i / (double)count, error) ||
            !run_load(sweep, scratch, &loads[i], &report, error) ||
            !fio_read(report.data, "fio", samples, &(bool){0}, error))
            return false;
    return true;
}
