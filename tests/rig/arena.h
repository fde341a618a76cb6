/*
 * Where live control is tried: a server, and one or two hosts, each with an agent and a gate, all
 * over one test disk, which is the pool "a". It serves about 490 random reads a second.
 */
#pragma once

#include "tests/rig/fleet.h"
#include "tests/support/gate.h"

enum { MOST_HOSTS = 2 };

typedef struct {
    Server server;
    pid_t disk, gates[MOST_HOSTS], agents[MOST_HOSTS];
    pid_t loads[8]; /* those that are running */
} Arena;

extern const char *const host_names[MOST_HOSTS];

/* Each host has a list of volumes, which are its workloads. `second` may be NULL. */
Arena arena_start(const char *site, const char *const *first, const char *const *second);
/* Leaves out a server or an agent whose pid has been set to 0. */
void arena_stop(Arena *arena);
/* Returns once the pool's controller has had a reading of that workload. */
void wait_for_readings(const char *workload);

/* fio's options. The first is at about 100 IOPS while the disk answers at once. */
#define LIGHT_LOAD "iodepth=1\nthinktime=8ms\n"
#define HEAVY_LOAD "iodepth=32\n"

/* Random reads, through that host's gate. Its log has the name of the volume and the host. */
pid_t load_start(Arena *arena, size_t host, const char *volume, const char *options);
/* The same, with options that name an engine and a target. `cgroup` may be NULL. */
pid_t load_start_on(Arena *arena, const char *log, const char *cgroup, const char *options);
const char *load_log(size_t host, const char *volume);
/* Only now does fio write its log. */
void load_stop(Arena *arena, pid_t load);
void loads_stop(Arena *arena);

/* What that host's gate holds a volume to: "iops" or "concurrency". NaN is nothing. */
double gate_holds(size_t host, const char *volume, const char *control);
/* As an administrator would. 0 is no limit. */
void gate_set_limit(size_t host, const char *volume, double iops);
