/* Each case adds one line of JSON to the file that $FIGURES names, and scripts/bench judges them.
 */
#pragma once

#include "tests/support/support.h"

void record(const char *name, json_t *figures);     /* takes them over */
void skip_if(const char *name, const char *reason); /* unless the reason is NULL */
double status_mib(pid_t pid, const char *key); /* a line of /proc/PID/status, such as "VmRSS:" */
double cpu_seconds(pid_t pid);                 /* of the threads that it has now */
