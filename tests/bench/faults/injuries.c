#include "tests/bench/faults/injuries.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/files.h"
#include "tests/bench/faults/ledger.h"

/* For a limit to be lifted, or for samples to be spooled, before the fault is undone regardless. */
#define PATIENCE_S 30.0

static Process *process_of(const Fault *fault)
{
    unsigned needs = fault->kind->needs;
    return needs & ON_SERVER  ? &fault->side->server
           : needs & ON_AGENT ? &fault->side->agent
                              : &fault->side->gate;
}

static bool is_overdue(const Fault *fault)
{
    return monotonic_seconds() > fault->began_s + PATIENCE_S;
}

static bool kill_process(Fault *fault)
{
    Process *process = process_of(fault);
    process->is_held_down = process->pid != 0;
    process_kill(process);
    return process->is_held_down;
}

static bool pause_process(Fault *fault)
{
    return process_of(fault)->pid && kill(process_of(fault)->pid, SIGSTOP) == 0;
}

static bool pause_server_in_transaction(Fault *fault)
{
    const Process *server = &fault->side->server;
    if (!process_has_said(server, "ready at"))
        return false;
    bool holds = pause_in_transaction(fault->stage->conninfo, server->name, server->pid, 2);
    if (!holds)
        kill(server->pid, SIGCONT);
    return holds;
}

/* An agent that is away for half a lease stays so until its limit has gone. */
static bool revive_process(Fault *fault)
{
    Process *process = process_of(fault);
    if (process == &fault->side->agent && fault->lasts_s > LEASE_S / 2.0 &&
        fault->witness->limit != 0 && !is_overdue(fault))
        return false;
    process->is_held_down = false;
    return !process->pid || kill(process->pid, SIGCONT) == 0;
}

/* It is no child of ours, but its command line names this run's own folder. 0 if there is none. */
static pid_t watchdog_of(const Side *side)
{
    AUTO_FREE char *words = format_text("watchdog\n%s/agent\n", side->folder);
    size_t length = strlen(words);
    for (char *end = words; (end = strchr(end, '\n'));)
        *end++ = '\0';
    AUTO(sentences_free) Sentences processes = folder_list("/proc", "");
    AUTO(buffer_free) Buffer line = {0};
    for (size_t i = 0; i < processes.count; i++) {
        long pid = strtol(path_name(processes.items[i]), NULL, 10);
        if (pid > 0 && file_read(phrase("/proc/%ld/cmdline", pid).text, &line, &(Error){0}) &&
            memmem(line.data, line.length, words, length))
            return (pid_t)pid;
    }
    return 0;
}

static bool signal_watchdog(Fault *fault, int signal_number)
{
    fault->watchdog = fault->witness->limit > 0 ? watchdog_of(fault->side) : 0;
    return fault->watchdog && kill(fault->watchdog, signal_number) == 0;
}

static bool kill_watchdog(Fault *fault)
{
    return signal_watchdog(fault, SIGKILL);
}

static bool pause_watchdog(Fault *fault)
{
    return signal_watchdog(fault, SIGSTOP);
}

static bool await_watchdog(Fault *fault)
{
    return fault->witness->limit == 0 || watchdog_of(fault->side) || is_overdue(fault);
}

static bool resume_watchdog(Fault *fault)
{
    kill(fault->watchdog, SIGCONT);
    return true;
}

static bool set_line(const Fault *fault, RelayMode mode)
{
    Side *side = fault->side;
    (fault->kind->needs & ON_AGENTS_LINE ? &side->to_servers : &side->to_databases)->mode = mode;
    return true;
}

static bool cut_line(Fault *fault)
{
    return set_line(fault, RELAY_CUT);
}

static bool stall_line(Fault *fault)
{
    return set_line(fault, RELAY_STALLED);
}

static bool lose_replies(Fault *fault)
{
    return set_line(fault, RELAY_DEAF);
}

static bool mend_line(Fault *fault)
{
    return set_line(fault, RELAY_WELL);
}

/* The last file's last row is cut short and followed by zeros, as after a power cut. */
static bool tear_spool(Fault *fault)
{
    AUTO_FREE char *folder = format_text("%s/agent/spool", fault->side->folder);
    AUTO(sentences_free) Sentences before = folder_list(folder, ".csv");
    if (!before.count && !is_overdue(fault))
        return false;
    process_kill(&fault->side->agent);
    AUTO(sentences_free) Sentences files = folder_list(folder, ".csv");
    AUTO(buffer_free) Buffer csv = {0};
    if (files.count && file_read(files.items[files.count - 1], &csv, &(Error){0}) &&
        csv.length > 80) {
        const char *path = files.items[files.count - 1];
        size_t kept = csv.length - 2 - (size_t)(70 * fault->chance);
        cr_assert(truncate(path, (off_t)kept) == 0 && truncate(path, (off_t)csv.length) == 0);
        csv.data[kept] = '\0';
        char *end = strrchr(csv.data, '\n');
        *(end ? end : csv.data) = '\0';
        ledger_add_samples(fault->side->host, csv.data);
    }
    return mend_line(fault);
}

static const char *filler_of(const Fault *fault)
{
    return fault->kind->needs & ON_DISK
               ? text_of("%s/filler", fault->side->folder)
               : scratch_path(text_of("db%zu/filler", fault->stage->databases.primary));
}

static bool fill_disk(Fault *fault)
{
    cr_assert(fault->stage->has_own_disks);
    AUTO_CLOSE int file = open(filler_of(fault), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    struct statvfs room;
    return file >= 0 && fstatvfs(file, &room) == 0 &&
           fallocate(file, 0, 0, (off_t)(room.f_bavail * room.f_frsize)) == 0;
}

static bool empty_disk(Fault *fault)
{
    unlink(filler_of(fault));
    return fault->kind->needs & ON_DISK || databases_are_in_step(&fault->stage->databases);
}

static const char *clock_of(const Fault *fault)
{
    return fault->kind->needs & ON_DATABASE ? "db" : process_of(fault)->name;
}

/* Back over minutes that have samples already, or on past the end of the plan in force. */
static bool jump_clock(Fault *fault)
{
    if (fault->kind->needs & ON_AGENT && !process_has_said(&fault->side->agent, "connected to"))
        return false;
    long ahead_s = fault->kind->needs & ON_DATABASE ? 10L * MINUTE : 2L * HOUR;
    clock_set_ahead(clock_of(fault), fault->chance < 0.5 ? -20 : ahead_s);
    return true;
}

static bool set_clock_right(Fault *fault)
{
    clock_set_ahead(clock_of(fault), 0);
    return monotonic_seconds() > fault->began_s + fault->lasts_s + 2;
}

static size_t database_of(const Fault *fault)
{
    size_t primary = fault->stage->databases.primary;
    return strstr(fault->kind->name, "standby") ? 1 - primary : primary;
}

static bool end_database(Fault *fault, int signal_number)
{
    fault->stage->is_held_down[database_of(fault)] = true;
    database_end(&fault->stage->databases, database_of(fault), signal_number);
    return true;
}

static bool shut_database_down(Fault *fault)
{
    return end_database(fault, SIGINT);
}

static bool kill_database(Fault *fault)
{
    return end_database(fault, SIGKILL);
}

static bool pause_database(Fault *fault)
{
    database_signal(&fault->stage->databases, database_of(fault), SIGSTOP);
    return true;
}

static bool revive_database(Fault *fault)
{
    fault->stage->is_held_down[database_of(fault)] = false;
    database_signal(&fault->stage->databases, database_of(fault), SIGCONT);
    return databases_are_in_step(&fault->stage->databases);
}

static bool kill_and_promote(Fault *fault)
{
    kill_database(fault);
    databases_promote(&fault->stage->databases);
    return true;
}

static bool pause_and_promote(Fault *fault)
{
    pause_database(fault);
    databases_promote(&fault->stage->databases);
    return true;
}

/* One that was only paused first goes on for a while, in the belief that it is the primary. */
static bool replace_former_primary(Fault *fault)
{
    Databases *databases = &fault->stage->databases;
    size_t former = 1 - databases->primary;
    database_signal(databases, former, SIGCONT);
    if (databases->postmasters[former] && monotonic_seconds() < fault->began_s + fault->lasts_s + 3)
        return false;
    databases_replace_standby(databases);
    fault->stage->is_held_down[former] = false;
    return true;
}

const Injury injuries[] = {
    {"server killed", kill_process, revive_process, ON_SERVER, true},
    {"server paused", pause_process, revive_process, ON_SERVER},
    {"server paused in a transaction", pause_server_in_transaction, revive_process, ON_SERVER,
     true},
    {"server's clock jumps", jump_clock, set_clock_right, ON_SERVER},
    {"server's connections cut", cut_line, mend_line, ON_SERVERS_LINE},
    {"server's connections stalled", stall_line, mend_line, ON_SERVERS_LINE},
    {"replies to commits lost", lose_replies, mend_line, ON_SERVERS_LINE, true},
    {"agent killed", kill_process, revive_process, ON_AGENT},
    {"agent paused", pause_process, revive_process, ON_AGENT, true},
    {"agent's clock jumps", jump_clock, set_clock_right, ON_AGENT, true},
    {"watchdog killed", kill_watchdog, await_watchdog, ON_AGENT},
    {"watchdog paused", pause_watchdog, resume_watchdog, ON_AGENT},
    {"agent's connections cut", cut_line, mend_line, ON_AGENTS_LINE},
    {"agent's connections stalled", stall_line, mend_line, ON_AGENTS_LINE},
    {"replies to requests lost", lose_replies, mend_line, ON_AGENTS_LINE, true},
    {"spool torn", cut_line, tear_spool, ON_AGENT | ON_AGENTS_LINE | ON_DISK, true},
    {"host's disk full", fill_disk, empty_disk, ON_DISK, true, true},
    {"gate killed", kill_process, revive_process, ON_GATE, true},
    {"gate paused", pause_process, revive_process, ON_GATE},
    {"primary restarted", shut_database_down, revive_database, ON_DATABASE, true},
    {"primary killed", kill_database, revive_database, ON_DATABASE},
    {"primary paused", pause_database, revive_database, ON_DATABASE},
    {"standby killed", kill_database, revive_database, ON_DATABASE},
    {"standby paused", pause_database, revive_database, ON_DATABASE},
    {"promotion after a kill", kill_and_promote, replace_former_primary, ON_DATABASE, true},
    {"promotion after a pause", pause_and_promote, replace_former_primary, ON_DATABASE},
    {"database's disk full", fill_disk, empty_disk, ON_DATABASE, false, true},
    {"database's clock jumps", jump_clock, set_clock_right, ON_DATABASE},
    {0},
};

const Injury *injury_named(const char *name)
{
    const Injury *kind = injuries;
    while (kind->name && !text_equal(kind->name, name))
        kind++;
    cr_assert(kind->name, "there is no fault \"%s\"", name);
    return kind;
}

unsigned fault_needs(const Fault *fault)
{
    unsigned needs = fault->kind->needs;
    return needs & ON_DATABASE ? needs : needs << SIDE_BITS * fault->side->number;
}
