/* What the system has promised, and each promise that it broke. Any thread may write in it. */
#pragma once

#include "tests/support/support.h"

typedef enum {
    BOOK_SAMPLES,   /* "HOST WORKLOAD TIME": the IOPS of one that must be stored */
    BOOK_APPROVALS, /* by the plan's id */
    BOOK_MOVES,     /* by the id of each that a gate has had: its last state there */
    BOOK_COUNT
} Book;

void ledger_put(Book book, const char *key, json_t *value); /* takes it over */
/* The workloads' rows of some CSV. `host` is "" for an import. */
void ledger_add_samples(const char *host, const char *csv);
json_t *ledger_copy(Book book);

void violation(const char *format, ...) __attribute__((format(printf, 1, 2)));
size_t violation_count(void);
