#include "server/cluster.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libpq-fe.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/textfile.h"
#include "server/usage.h"

enum {
    POLL_US = 25000,
    /* For the processes of a killed server to end. Recovery itself may take as long as it needs. */
    LEFTOVER_WAIT_S = 60,
    MOST_LOG_BYTES = 1 << 20,
};

/* What has been logged since the last program was started, to be freed. */
static char *news_in_log(const Cluster *cluster)
{
    char *news = NEW(char, MOST_LOG_BYTES + 1);
    if (pread(cluster->setup.log, news, MOST_LOG_BYTES, cluster->log_mark) < 0)
        *news = '\0';
    return news;
}

/* A killed server's leftover processes write to the same log, as they lose their clients. */
static bool is_about_a_client(const char *line)
{
    return strstr(line, "the database system is") || strstr(line, "terminating connection") ||
           strstr(line, "connection to client lost");
}

/* The last line that tells of its own failure, to be freed; or NULL. */
static char *last_complaint(const Cluster *cluster)
{
    AUTO_FREE char *news = news_in_log(cluster);
    const char *last = NULL;
    for (char *rest = news, *line; (line = strsep(&rest, "\n"));)
        if ((strstr(line, "FATAL:") || strstr(line, "PANIC:") || strstr(line, "error:")) &&
            !is_about_a_client(line))
            last = line;
    return copy_text(last);
}

static pid_t start_program(Cluster *cluster, const char *folder, const char *const *argv,
                           Error *error)
{
    cluster->log_mark = lseek(cluster->setup.log, 0, SEEK_END);
    return postgres_spawn(&cluster->setup, folder, argv, error);
}

static bool ends_well(pid_t child)
{
    int status = -1;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return status == 0;
}

static bool blame_postgres(const Cluster *cluster, const char *deed, Error *error)
{
    AUTO_FREE char *complaint = last_complaint(cluster);
    error_set(error, ERROR_FAILED, "cannot %s the private PostgreSQL%s%s", deed,
              complaint ? ": " : "", complaint ? complaint : "");
    return hint(error, "its log is %s", cluster->log_path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_tree(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

/* Under another name until it is whole, so that a crash in the middle leaves nothing to mend. */
static bool create(Cluster *cluster, Error *error)
{
    const char *const argv[] = {"initdb",
                                "--pgdata",
                                cluster_folder_argument,
                                "--username=headroom",
                                "--auth-local=trust",
                                "--auth-host=reject",
                                "--encoding=UTF8",
                                "--locale=C",
                                NULL};
    AUTO_FREE char *draft = format_text("%s.new", cluster->path);
    log_line("creating a private PostgreSQL in %s", cluster->path);
    remove_tree(draft);
    if (mkdir(draft, 0700) != 0 || lchown(draft, cluster->setup.user, cluster->setup.group) != 0)
        return fail(error, "cannot create %s: %s", draft, strerror(errno));
    pid_t initdb = start_program(cluster, draft, argv, error);
    if (!ends_well(initdb))
        return initdb > 0 && blame_postgres(cluster, "create", error);
    cluster->is_new = rename(draft, cluster->path) == 0;
    return cluster->is_new || fail(error, "cannot create %s: %s", cluster->path, strerror(errno));
}

/*
 * PostgreSQL believes a lock file while any process has its number, even a zombie or a stranger.
 * Its shared memory still guards against backends that are left over.
 */
static void clear_stale_lock(const Cluster *cluster, const char *name)
{
    AUTO_FREE char *path = format_text("%s/%s", cluster->path, name);
    AUTO(buffer_free) Buffer lock = {0};
    AUTO(buffer_free) Buffer status = {0};
    if (!textfile_read(path, &lock, &(Error){0}))
        return;
    Phrase status_path = phrase("/proc/%ld/stat", strtol(lock.data, NULL, 10));
    if (!lock.length || (textfile_read(status_path.text, &status, &(Error){0}) &&
                         (!strstr(status.data, "(post") || strstr(status.data, ") Z "))))
        unlink(path);
}

static bool spawn(Cluster *cluster, Error *error)
{
    const char *const argv[] = {"postgres",
                                "-D",
                                cluster_folder_argument,
                                "-k",
                                cluster_folder_argument,
                                "--port=5432",
                                "--listen_addresses=",
                                "--unix_socket_permissions=0700",
                                "--log_checkpoints=off",
                                "--jit=off",
                                NULL};
    clear_stale_lock(cluster, "postmaster.pid");
    clear_stale_lock(cluster, ".s.PGSQL.5432.lock");
    pid_t child = start_program(cluster, cluster->path, argv, error);
    cluster->postmaster = child > 0 ? child : 0;
    return child > 0;
}

static bool is_running(Cluster *cluster)
{
    if (cluster->postmaster && waitpid(cluster->postmaster, NULL, WNOHANG) != 0)
        cluster->postmaster = 0;
    return cluster->postmaster != 0;
}

static bool leftovers_are_in_the_way(const Cluster *cluster)
{
    AUTO_FREE char *news = news_in_log(cluster);
    return strstr(news, "\" already exists") || strstr(news, "is still in use");
}

/* A leftover postmaster answers too, until its signal reaches it; ours is in the lock file. */
static bool is_ready(const Cluster *cluster)
{
    AUTO_FREE char *path = format_text("%s/postmaster.pid", cluster->path);
    AUTO(buffer_free) Buffer lock = {0};
    return textfile_read(path, &lock, &(Error){0}) &&
           strtol(lock.data, NULL, 10) == cluster->postmaster &&
           PQping(cluster->conninfo) == PQPING_OK;
}

/* An older PostgreSQL stumbles on a newer one's settings before it looks at the version. */
static bool blame_version_or_postgres(Cluster *cluster, Error *error)
{
    blame_postgres(cluster, "start", error);
    int made_by = postgres_version_of(cluster->path);
    if (!ends_well(start_program(cluster, cluster->path,
                                 (const char *const[]){"postgres", "--version", NULL},
                                 &(Error){0})))
        return false;
    AUTO_FREE char *news = news_in_log(cluster);
    const char *said = strstr(news, "(PostgreSQL) ");
    long found = said ? strtol(strchr(said, ' '), NULL, 10) : 0;
    if (!made_by || !found || found == made_by)
        return false;
    error_set(error, ERROR_FAILED, "%s was made by PostgreSQL %d, and %s has %ld", cluster->path,
              made_by, cluster->setup.programs, found);
    return hint(error,
                "install version %d, or name its programs' folder in $" POSTGRES_VARIABLE
                "; to change version, dump and --restore it",
                made_by);
}

static bool start_and_wait(Cluster *cluster, Error *error)
{
    for (time_t deadline = time(NULL) + LEFTOVER_WAIT_S; spawn(cluster, error);) {
        for (; is_running(cluster); usleep(POLL_US))
            if (is_ready(cluster))
                return true;
        if (!leftovers_are_in_the_way(cluster) || time(NULL) > deadline)
            return blame_version_or_postgres(cluster, error);
        usleep(8 * POLL_US);
    }
    return false;
}

bool cluster_exists(const char *data_folder)
{
    AUTO_FREE char *path = format_text("%s/postgres", data_folder);
    return access(path, F_OK) == 0;
}

bool cluster_start(Cluster *cluster, const char *data_folder, Error *error)
{
    cluster->path = format_text("%s/postgres", data_folder);
    cluster->log_path = format_text("%s/postgres.log", data_folder);
    if (!postgres_find_programs(cluster->path, &cluster->setup, error) ||
        !postgres_choose_user(cluster->path, &cluster->setup, error))
        return false;
    cluster->setup.log =
        open(cluster->log_path, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (cluster->setup.log < 0)
        return fail(error, "cannot write %s: %s", cluster->log_path, strerror(errno));
    if (!cluster_exists(data_folder) && !create(cluster, error))
        return false;
    cluster->folder = open(cluster->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (cluster->folder < 0)
        return fail(error, "cannot open %s: %s", cluster->path, strerror(errno));
    /* libpq would let these send the connection elsewhere. */
    unsetenv("PGHOSTADDR");
    unsetenv("PGSERVICE");
    cluster->conninfo = format_text("host=/proc/self/fd/%d port=5432 user=headroom dbname=postgres",
                                    cluster->folder);
    return start_and_wait(cluster, error);
}

void cluster_tend(Cluster *cluster)
{
    Error error;
    if (!cluster->conninfo || is_running(cluster))
        return;
    log_line("the private PostgreSQL has stopped, and is being started again; its log is %s",
             cluster->log_path);
    if (!spawn(cluster, &error))
        log_line("%s", error.message);
}

static void shut_down(Cluster *cluster)
{
    if (is_running(cluster) && kill(cluster->postmaster, SIGINT) == 0)
        ends_well(cluster->postmaster);
    cluster->postmaster = 0;
}

void cluster_undo_creation(Cluster *cluster)
{
    AUTO_FREE char *draft = format_text("%s.new", cluster->path);
    shut_down(cluster);
    if (cluster->is_new && rename(cluster->path, draft) == 0)
        remove_tree(draft);
}

void cluster_stop(Cluster *cluster)
{
    shut_down(cluster);
    if (cluster->folder > 0)
        close(cluster->folder);
    if (cluster->setup.log > 0)
        close(cluster->setup.log);
    free(cluster->setup.programs);
    free(cluster->path);
    free(cluster->log_path);
    free(cluster->conninfo);
    *cluster = (Cluster){0};
}
