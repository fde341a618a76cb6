#include "server/restore.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"
#include "server/cluster.h"
#include "server/data_folder.h"
#include "server/store/db.h"
#include "server/usage.h"

static bool check_dump(int dump, const char *path, Error *error)
{
    static const char mark[] = "PGDMP";
    char start[sizeof mark] = {0};
    if (dump < 0 || pread(dump, start, strlen(mark), 0) < 0)
        return bad_input(error, "cannot read %s: %s", path, strerror(errno));
    if (text_equal(start, mark))
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s is not from pg_dump --format=custom", path);
    return hint(error, "load a dump in SQL with psql, and name that database with --database");
}

static bool check_empty(Db *db, const Cluster *cluster, Error *error)
{
    AUTO_ROWS PGresult *tables =
        db_query(db, "SELECT FROM pg_tables WHERE schemaname = 'public'", NULL, 0, error);
    if (!tables || !PQntuples(tables))
        return tables != NULL;
    error_set(error, ERROR_BAD_INPUT, "%s holds a database already", cluster->path);
    return hint(error, "move that folder aside, or choose another with --data");
}

/* pg_restore runs as this user, who can read the dump, and says its own errors. */
static bool load(const Cluster *cluster, int dump, const char *path, Error *error)
{
    AUTO_FREE char *program = format_text("%s/pg_restore", cluster->setup.programs);
    AUTO_FREE char *target = format_text("--dbname=%s host=/proc/%d/fd/%d", cluster->conninfo,
                                         (int)getpid(), cluster->folder);
    const char *const argv[] = {program, "--no-owner", "--no-privileges", "--single-transaction",
                                target,  NULL};
    posix_spawn_file_actions_t input;
    posix_spawn_file_actions_init(&input);
    posix_spawn_file_actions_adddup2(&input, dump, STDIN_FILENO);
    pid_t child;
    int status = -1,
        failure = posix_spawn(&child, program, &input, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&input);
    if (failure)
        return fail(error, "cannot start %s: %s", program, strerror(failure));
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (status == 0)
        return true;
    error_set(error, ERROR_FAILED, "%s could not load %s, and nothing is restored", program, path);
    return hint(
        error,
        "if a newer PostgreSQL made the dump, name its programs' folder in $" POSTGRES_VARIABLE);
}

bool restore_dump(const char *data_folder, const char *dump_path, Error *error)
{
    AUTO_CLOSE int dump = open(dump_path, O_RDONLY | O_CLOEXEC);
    AUTO(data_folder_close) DataFolder folder = {0};
    AUTO(cluster_stop) Cluster cluster = {0};
    if (!check_dump(dump, dump_path, error) || !data_folder_open(data_folder, &folder, error) ||
        !cluster_start(&cluster, folder.path, error))
        return false;
    AUTO(db_close) Db db = {.conninfo = cluster.conninfo};
    if (!db_open(&db, error) || !check_empty(&db, &cluster, error) ||
        !load(&cluster, dump, dump_path, error) || !db_run(&db, "ANALYZE", error)) {
        cluster_undo_creation(&cluster); /* or it would tie the next try to this version */
        return false;
    }
    log_line("restored %s in %s, for the PostgreSQL in %s; start headroomd again without --restore",
             dump_path, cluster.path, cluster.setup.programs);
    return true;
}
