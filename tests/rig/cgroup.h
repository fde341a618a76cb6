/* Loop devices and v1 cgroups of this test's own, and fio in them. All go when the test ends. */
#pragma once

#include "tests/support/support.h"

/* Why this machine cannot have them, or NULL. */
const char *why_no_loop(void);
const char *why_no_cgroup(void);
const char *why_no_loop_over_nbd(void);
const char *why_no_fuse(void); /* those, and cgroups */

/* Gives its name, such as "loop3". It has two partitions, "loop3p1" and "loop3p2". */
const char *loop_make(const char *name);
/* One whose requests go, many at once, to a new volume of the test disk, which is serving. */
const char *loop_on_disk(const char *volume);
/* Gives its folder. `name` may be "child" or "child/grandchild", below this test's own. */
const char *cgroup_make(const char *name);

/* `kind` is "read" or "write". 0 is no limit. */
double cgroup_limit(const char *cgroup, const char *kind);
void cgroup_set_limit(const char *cgroup, const char *kind, const char *loop, int iops);

/* Direct random I/O, 70% reads, at about 2,000 IOPS. `cgroup` may be NULL. Its JSON is NAME.json.
 */
pid_t fio_start(const char *name, const char *cgroup, const char *loop, int seconds);
