/*
 * The system under test. Each of two sides has a server, and a host with an agent and a gate. The
 * gate serves "steadyN", which plans limit, and "moverN", which they move between "aN" and "bN".
 */
#pragma once

#include "tests/bench/faults/relay.h"
#include "tests/rig/databases.h"

enum { SIDES = 2, LEASE_S = 6 };

typedef struct {
    const char *name; /* of its log, and of its clock's file */
    const char **argv;
    const char *socket; /* to remove before it starts, or NULL */
    pid_t pid;
    bool is_held_down; /* or else it is started again whenever it ends, as systemd would */
    size_t log_mark;   /* how long its log was when it last started */
} Process;

/* Relays to both servers, or to both databases. */
typedef struct {
    _Atomic RelayMode mode;
    Relay relays[SIDES];
} Line;

typedef struct {
    size_t number;
    const char *host,
        *folder; /* the host's disk: its agent's state, and its gate's, and the pools */
    const char *gate_socket, *gate_control;
    const char *servers; /* the list that reaches them through `to_servers` */
    Process server, agent, gate;
    Line to_databases, to_servers;
    _Atomic double leased_until_s; /* the latest that any server has allowed a limit here */
} Side;

typedef struct {
    Side sides[SIDES];
    Databases databases;
    bool is_held_down[2];              /* of each database */
    bool has_own_disks;                /* small ones, which can be filled; it takes root */
    const char *conninfo, *token_file; /* for the benchmark's own use */
} Stage;

/* Returns once both agents have reported. It must last until the process ends. */
void stage_start(Stage *stage);
/* Starts whatever has ended, and is not held down. A crash is a violation. */
void stage_tend(Stage *stage);
void stage_stop(Stage *stage);

void process_kill(Process *process);
/* Whether it has logged this since it last started. */
bool process_has_said(const Process *process, const char *text);
/* `name` is a process's, or "db" for both databases. It takes effect within a second. */
void clock_set_ahead(const char *name, long seconds);
