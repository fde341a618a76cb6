/* A real nbdkit, with the gate, the test disk or any other plugin. All its files are scratch ones.
 */
#pragma once

#include <signal.h>

#include "tests/support/support.h"

/*
 * Criterion cannot run under ThreadSanitizer, so `scripts/test --threads` names other plugins, and
 * their runtime, in $PLUGIN_DIR and $PLUGIN_RUNTIME.
 */
const char *plugin_path(const char *name);
const char *plugin_preload(void);
#define GATE_PLUGIN plugin_path("headroom")
#define DISK_PLUGIN plugin_path("testdisk")
/* Under a sanitizer, starting each connection's threads would take most of a test's time. */
#define GATE_THREADS (strcmp(plugin_preload(), "LD_PRELOAD=") ? "--threads=16" : "--threads=64")
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
/* The words that run nbdkit with one of those. */
#define NBDKIT "env", plugin_preload(), "nbdkit"

/* It serves at NAME.sock, and logs to NAME.log. `wrapper` may be NULL. Returns once it is ready. */
pid_t nbdkit_start(const char *name, const char *const *wrapper, const char *const *words);
/* Asserts that it ends cleanly. */
void nbdkit_stop(const pid_t *pid);
#define AUTO_STOP AUTO(nbdkit_stop)

/* Writes gate.yaml, unless `settings` is NULL, and serves it at gate.sock. */
pid_t gate_serve(const char *settings);
/* Starts a gate with that settings file, and ends it at once. */
Run gate_run_briefly(const char *path);
/* The test disk over the folder "disk", at disk.sock. It takes such words as "seek=8ms". */
pid_t disk_serve_with(const char *const *words);
#define DISK_POOL "nbd: 'nbd+unix:///?socket=disk.sock'"

/* A sparse file, and its folder. */
const char *volume_make(const char *folder, const char *name, long mebibytes);
const char *volume_uri(const char *name); /* at gate.sock */

/* Each takes JSON in which ' stands for ". The first gives NULL and an error if it is refused. */
json_t *gate_try(const char *request, Error *error);
json_t *gate_ask(const char *request);
json_t *disk_ask(const char *request);
/* A figure of what the gate says of a volume; `inner` may be NULL. */
double volume_figure(const char *volume, const char *key, const char *inner);

/* fio's NBD engine, with these global options and jobs, which are lines of a job file. */
pid_t fio_nbd_start(const char *name, const char *jobs);
/* A job, for those lines, on a volume of the gate. */
const char *fio_job(const char *volume, const char *options);
/* Waits for it, asserts that it ended well, and gives its jobs' results. */
json_t *fio_results(const char *name, pid_t fio);
double fio_figure(const json_t *jobs, size_t job, const char *key); /* reads and writes together */
