/* Made-up samples, with the figures that an agent reads from a cgroup. */
#pragma once

#include "tests/rig/server.h"

#define ROW_FIGURES                                                                                \
    "pool,iops,read_iops,write_iops,read_bytes_per_second,write_bytes_per_second,latency_ms,"      \
    "concurrency,throttled,latency_has_throttle,used_bytes"
#define ROWS_HEADER "time,workload," ROW_FIGURES "\n"

enum { SAMPLE_EVERY_S = 10, WORKLOADS_IN_A_POOL = 10 };

/* One pool in ten is busier than it should be, so that a plan has work to do. */
double made_up_iops(size_t workload, Time time);
double made_up_latency_ms(size_t workload, Time time);
/* `subject` is what stands for the workload. */
void add_row(Buffer *csv, const char *subject, size_t workload, Time time);

/* Gives the host's token, which covers the workloads whose names begin with its own and '-'. */
const char *host_enroll(const Server *server, const char *host);
/* Of the partitions of that table, with their indexes. */
double bytes_per_row(const Server *server, const char *table);
double load_average(void); /* over the last minute */
