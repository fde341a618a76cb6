/* Running totals of a volume's or a pool's requests. docs/gate.md says what each means. */
#pragma once

#include "actuators/gate/request.h"
#include "common/histogram.h"

/* Starts as {0}. */
typedef struct {
    double reads, writes, others, errors, sequential;
    double read_bytes, write_bytes;
    double device_s;
    double outstanding, outstanding_s, changed_s; /* the second is the first's integral */
    Histogram queue_wait, device_latency, latency;
} Tally;

/* `change` is 1 as a request arrives, and -1 as it leaves. */
void tally_count_outstanding(Tally *tally, double change, double now_s);
void tally_add(Tally *tally, const Request *request, bool failed, double now_s);
json_t *tally_to_json(const Tally *tally, double now_s);
