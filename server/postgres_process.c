#include "server/postgres_process.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/textfile.h"
#include "server/usage.h"

enum { FOLDER_DESCRIPTOR = 9, LONGEST_SOCKET_FOLDER = 85, MOST_ARGUMENTS = 32 };

/*
 * The unprivileged user may be unable to walk to the folder, as under /root, or its path may be too
 * long for a socket. An inherited descriptor reaches it with no permission on its parents changed.
 */
#define FOLDER_BY_DESCRIPTOR "/proc/self/fd/9"

const char cluster_folder_argument[] = "FOLDER";

static char *newest_match(const char *pattern)
{
    glob_t found;
    const char *newest = NULL;
    if (glob(pattern, 0, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            newest =
                !newest || strverscmp(found.gl_pathv[i], newest) > 0 ? found.gl_pathv[i] : newest;
    char *copy = copy_text(newest);
    globfree(&found);
    return copy;
}

static char *find_on_path(void)
{
    AUTO_FREE char *folders = copy_text(getenv("PATH"));
    for (char *rest = folders, *folder; (folder = strsep(&rest, ":"));) {
        AUTO_FREE char *program = format_text("%s/initdb", folder);
        if (folder[0] == '/' && access(program, X_OK) == 0)
            return TAKE(program);
    }
    return NULL;
}

int postgres_version_of(const char *cluster_path)
{
    AUTO_FREE char *path = format_text("%s/PG_VERSION", cluster_path);
    AUTO(buffer_free) Buffer text = {0};
    return textfile_read(path, &text, &(Error){0}) ? (int)strtol(text.data, NULL, 10) : 0;
}

static bool take_chosen(const char *folder, PostgresSetup *setup, Error *error)
{
    AUTO_FREE char *initdb = format_text("%s/initdb", folder);
    if (access(initdb, X_OK) == 0 && (setup->programs = realpath(folder, NULL)))
        return true;
    bad_input(error, POSTGRES_VARIABLE ": cannot run %s: %s", initdb, strerror(errno));
    return hint(error, "name the folder that \"pg_config --bindir\" prints");
}

bool postgres_find_programs(const char *cluster_path, PostgresSetup *setup, Error *error)
{
    const char *chosen = getenv(POSTGRES_VARIABLE);
    if (chosen && *chosen)
        return take_chosen(chosen, setup, error);
    int made_by = postgres_version_of(cluster_path);
    Phrase number = phrase("%d", made_by);
    const char *version = made_by ? number.text : NULL;
    AUTO_FREE char *pattern =
        format_text("/usr/lib/postgresql/%s/bin/initdb", version ? version : "*");
    char *initdb = newest_match(pattern);
    setup->programs = initdb ? initdb : find_on_path();
    if (setup->programs) {
        *strrchr(setup->programs, '/') = '\0';
        return true;
    }
    error_set(error, ERROR_FAILED, "cannot find PostgreSQL%s%s", version ? " " : "",
              version ? version : "");
    return hint(
        error,
        "install the package postgresql%s%s, name its programs' folder in $" POSTGRES_VARIABLE
        ", or name a database with --database",
        version ? "-" : "", version ? version : "");
}

bool postgres_choose_user(const char *cluster_path, PostgresSetup *setup, Error *error)
{
    static const char *const names[] = {"headroom", "postgres", "nobody"};
    struct stat existing;
    bool owned = stat(cluster_path, &existing) == 0 && existing.st_uid != 0;
    setup->user = geteuid() == 0 && owned ? existing.st_uid : geteuid();
    setup->group = geteuid() == 0 && owned ? existing.st_gid : getegid();
    for (size_t i = 0; setup->user == 0 && i < COUNT_OF(names); i++) {
        const struct passwd *user = getpwnam(names[i]);
        if (user) {
            setup->user = user->pw_uid;
            setup->group = user->pw_gid;
        }
    }
    if (setup->user != 0)
        return true;
    error_set(error, ERROR_FAILED, "there is no unprivileged user to run PostgreSQL as");
    return hint(error, "add one with: useradd --system headroom");
}

/* The parent has threads, so from here to the exec only system calls are safe. */
static bool settle_child(const PostgresSetup *setup, const char *cluster_path, pid_t parent)
{
    sigset_t none;
    sigemptyset(&none);
    if (dup2(setup->log, STDOUT_FILENO) < 0 || dup2(setup->log, STDERR_FILENO) < 0 ||
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) < 0 ||
        dup2(open(cluster_path, O_RDONLY | O_DIRECTORY), FOLDER_DESCRIPTOR) < 0)
        return false;
    if (geteuid() == 0 && (setgroups(0, NULL) || setgid(setup->group) || setuid(setup->user)))
        return false;
    /* Its own session keeps Ctrl-C from it. SIGINT is PostgreSQL's fast, clean shutdown. */
    return setsid() >= 0 && chdir("/") == 0 && sigprocmask(SIG_SETMASK, &none, NULL) == 0 &&
           prctl(PR_SET_PDEATHSIG, SIGINT) == 0 && getppid() == parent;
}

static void become(const char *program, const char *cluster_path, const char *const *argv)
{
    static const char *const environment[] = {"PATH=/usr/bin:/bin", "LC_ALL=C", NULL};
    bool plain = strlen(cluster_path) <= LONGEST_SOCKET_FOLDER &&
                 !strpbrk(cluster_path, " \t\n,\"'$`\\") && access(cluster_path, X_OK) == 0;
    const char *arguments[MOST_ARGUMENTS] = {program};
    for (size_t i = 1; argv[i] && i + 1 < MOST_ARGUMENTS; i++)
        arguments[i] = argv[i] != cluster_folder_argument ? argv[i]
                       : plain                            ? cluster_path
                                                          : FOLDER_BY_DESCRIPTOR;
    execve(program, (char *const *)arguments, (char *const *)environment);
}

pid_t postgres_spawn(const PostgresSetup *setup, const char *cluster_path, const char *const *argv,
                     Error *error)
{
    static const char complaint[] = "FATAL: cannot run the program as an unprivileged user\n";
    AUTO_FREE char *program = format_text("%s/%s", setup->programs, argv[0]);
    pid_t parent = getpid(), child = fork();
    if (child == 0) {
        if (settle_child(setup, cluster_path, parent))
            become(program, cluster_path, argv);
        _exit(write(STDERR_FILENO, complaint, sizeof complaint - 1) < 0 ? 126 : 127);
    }
    if (child < 0)
        error_set(error, ERROR_FAILED, "cannot start %s: %s", program, strerror(errno));
    return child;
}
