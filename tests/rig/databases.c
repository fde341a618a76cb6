#include "tests/rig/databases.h"

#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/files.h"
#include "server/store/actions.h"

#define SYNCHRONOUS(names) "ALTER SYSTEM SET synchronous_standby_names = '" names "'"

const char *own_address(void)
{
    int pid = (int)getpid();
    return text_of("127.%d.%d.%d", 1 + (pid >> 14) % 254, pid >> 7 & 127, 1 + (pid & 127));
}

const char *conninfo_from_port(int port, const char *application)
{
    return text_of("host=%1$s,%1$s port=%2$d,%3$d user=headroom dbname=postgres connect_timeout=2 "
                   "application_name=%4$s",
                   own_address(), port, port + 1, application);
}

static const char *conninfo_at(size_t which)
{
    return text_of("host=%s port=%zu user=headroom dbname=postgres connect_timeout=2 "
                   "target_session_attrs=any",
                   own_address(), DATABASE_PORT + which);
}

/* `words` begin with one of PostgreSQL's programs. */
static pid_t spawn(const Databases *databases, const char *log, const char *const *environment,
                   const char *const *words)
{
    AUTO_FREE const char **argv = NULL;
    size_t count = 0;
    const char *const lead[] = {
        "setpriv", "--pdeathsig=QUIT", text_of("--reuid=%d", (int)databases->setup.user),
        text_of("--regid=%d", (int)databases->setup.group), "--clear-groups"};
    for (size_t i = 0; i < (geteuid() == 0 ? COUNT_OF(lead) : 2); i++)
        PUSH(argv, count, lead[i]);
    PUSH(argv, count, "env");
    PUSH(argv, count, "--chdir=/");
    for (; environment && *environment; environment++)
        PUSH(argv, count, *environment);
    PUSH(argv, count, text_of("%s/%s", databases->programs, *words));
    while (*words++)
        PUSH(argv, count, *words);
    return start_program(log, argv);
}

#define RUN(databases, ...)                                                                        \
    (end_program(spawn((databases), "db-tools", NULL, (const char *const[]){__VA_ARGS__, NULL}),   \
                 0) == 0)

static bool has_ended(pid_t pid)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

void database_revive(Databases *databases, size_t which)
{
    pid_t *postmaster = &databases->postmasters[which];
    if (*postmaster && !has_ended(*postmaster))
        return;
    end_program(*postmaster, 0);
    *postmaster = spawn(
        databases, text_of("db%zu", which), databases->environment,
        (const char *const[]){"postgres", "-D", databases->folders[which], "-h", own_address(),
                              text_of("--port=%zu", DATABASE_PORT + which),
                              "--unix_socket_directories=", "--dynamic_shared_memory_type=mmap",
                              "--shared_buffers=16MB", "--min_wal_size=4MB", "--max_wal_size=16MB",
                              "--wal_keep_size=48MB", "--wal_retrieve_retry_interval=200ms",
                              "--log_checkpoints=off", "--jit=off", NULL});
}

void database_signal(const Databases *databases, size_t which, int signal_number)
{
    pid_t postmaster = databases->postmasters[which];
    if (!postmaster || kill(postmaster, SIGSTOP) != 0)
        return;
    /* Once it has stopped, it starts no child and reaps none, so each id is still its child's. */
    waitid(P_PID, (id_t)postmaster, &(siginfo_t){0}, WSTOPPED | WEXITED | WNOWAIT);
    AUTO(run_free)
    Run children = run_program(
        (const char *const[]){"ps", "-o", "pid=", "--ppid", text_of("%d", (int)postmaster), NULL});
    char *rest = children.out;
    for (long child; (child = strtol(rest, &rest, 10)) > 0;)
        kill((pid_t)child, signal_number);
    kill(postmaster, signal_number);
}

/* One that was killed leaves it behind. Its id is the second figure on the seventh line. */
static void remove_shared_memory(const char *folder)
{
    const char *line = text_in(text_of("%s/postmaster.pid", folder));
    for (int skipped = 0; skipped < 6; skipped++)
        line = text_next_line(line);
    char *rest;
    if (strtoul(line, &rest, 10) > 0)
        shmctl((int)strtol(rest, NULL, 10), IPC_RMID, NULL);
}

void database_end(Databases *databases, size_t which, int signal_number)
{
    if (!databases->postmasters[which])
        return;
    database_signal(databases, which, signal_number == SIGKILL ? SIGKILL : SIGCONT);
    end_program(databases->postmasters[which], signal_number);
    databases->postmasters[which] = 0;
}

static void discard(Databases *databases, size_t which)
{
    database_end(databases, which, SIGKILL);
    remove_shared_memory(databases->folders[which]);
    output_of(run_program((const char *const[]){"rm", "-rf", databases->folders[which], NULL}));
}

static Phrase ask(size_t which, const char *sql)
{
    AUTO(db_close) Db db = {.conninfo = conninfo_at(which), .patience_s = 5};
    Error error;
    AUTO_ROWS PGresult *rows = db_open(&db, &error) ? db_query(&db, sql, NULL, 0, &error) : NULL;
    return phrase("%s", rows && PQntuples(rows) ? PQgetvalue(rows, 0, 0) : "");
}

Phrase databases_sql(const Databases *databases, const char *sql)
{
    return ask(databases->primary, sql);
}

static bool configure(size_t which, const char *setting)
{
    ask(which, setting);
    return *ask(which, "SELECT pg_reload_conf()").text;
}

bool databases_are_in_step(const Databases *databases)
{
    Phrase written = databases_sql(
        databases,
        "SELECT pg_current_wal_flush_lsn() FROM pg_stat_replication WHERE sync_state = 'sync'");
    sleep_seconds(0.05);
    return *written.text &&
           *databases_sql(databases, text_of("SELECT 1 FROM pg_stat_replication"
                                             "    WHERE sync_state = 'sync' AND flush_lsn >= '%s'",
                                             written.text))
                .text;
}

void databases_promote(Databases *databases)
{
    size_t standby = databases->primary = 1 - databases->primary;
    WAIT_UNTIL(configure(standby, SYNCHRONOUS("")));
    WAIT_UNTIL(*ask(standby,
                    "SELECT 1 WHERE CASE WHEN pg_is_in_recovery() THEN pg_promote() ELSE true END")
                    .text);
}

void databases_replace_standby(Databases *databases)
{
    size_t standby = 1 - databases->primary;
    WAIT_UNTIL((discard(databases, standby),
                RUN(databases, "pg_basebackup", "--no-sync", "--no-manifest", "--checkpoint=fast",
                    "--write-recovery-conf", "--pgdata", databases->folders[standby], "--dbname",
                    conninfo_at(databases->primary))));
    database_revive(databases, standby);
    WAIT_UNTIL(configure(databases->primary, SYNCHRONOUS("*")) && databases_are_in_step(databases));
}

void databases_start(Databases *databases)
{
    Error error;
    PostgresSetup *setup = &databases->setup;
    cr_assert(postgres_find_programs("/", setup, &error) &&
                  postgres_choose_user("/", setup, &error),
              "%s", error.message);
    databases->programs = text_of("%s", setup->programs);
    free(TAKE(setup->programs));
    cr_assert_eq(chmod(scratch_path("."), 0711), 0);
    for (size_t i = 0; i < 2; i++) {
        const char *parent = scratch_folder(text_of("db%zu", i));
        cr_assert_eq(chown(parent, setup->user, setup->group), 0);
        databases->folders[i] = text_of("%s/data", parent);
    }
    cr_assert(RUN(databases, "initdb", "--no-sync", "--username=headroom", "--auth=trust",
                  "--wal-segsize=1", "--encoding=UTF8", "--locale=C", databases->folders[0]) ||
              (print_logs(), false));
    database_revive(databases, 0);
    WAIT_UNTIL(*databases_sql(databases, "SELECT 1").text);
    databases_replace_standby(databases);
}

void databases_stop(Databases *databases)
{
    for (size_t i = 0; i < 2 && databases->folders[i]; i++)
        discard(databases, i);
}

bool pause_in_transaction(const char *conninfo, const char *application, pid_t server,
                          double most_s)
{
    static const char waits[] =
        "SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)"
        "    WHERE locktype = 'advisory' AND NOT granted AND application_name = $1";
    AUTO(db_close) Db db = {.conninfo = conninfo, .patience_s = most_s};
    Error error;
    bool is_waiting = false;
    double until_s = monotonic_seconds() + most_s;
    for (bool holds = db_open(&db, &error) && db_run(&db, "BEGIN;" SQL_LOCK_ACTIONS, &error);
         holds && !is_waiting && monotonic_seconds() < until_s; sleep_seconds(0.02)) {
        AUTO_ROWS PGresult *rows = db_run(&db, "SELECT pg_stat_clear_snapshot()", &error)
                                       ? DB_QUERY(&db, &error, waits, application)
                                       : NULL;
        is_waiting = rows && PQntuples(rows);
    }
    return kill(server, SIGSTOP) == 0 && is_waiting;
}
