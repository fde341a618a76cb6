/* Clients of the gate at gate.sock, through libnbd. */
#pragma once

#include <libnbd.h>
#include <stdatomic.h>

#include "tests/support/gate.h"

typedef struct nbd_handle Nbd;

Nbd *client_try(const char *export); /* NULL if it is refused */
Nbd *client_open(const char *export);
void client_close(Nbd **nbd);
#define AUTO_CLIENT AUTO(client_close)
#define assert_nbd(call)                                                                           \
    cr_assert((call) >= 0 || (print_logs(), false), "%s: %s", #call, nbd_get_error())

enum { WRITERS = 3, WRITTEN_BLOCK = 4096, WRITTEN_BLOCKS = 1024 };

/* Threads that write, zero and flush numbered blocks of a volume of 4 MiB, until they fail or stop.
 */
typedef struct {
    const char *export;
    pthread_t threads[WRITERS];
    atomic_int next_number, failures, writes;
    atomic_bool stop;
    /* By block: what it was last known to hold, and what was last sent. 0 is zeros. */
    uint32_t flushed[WRITTEN_BLOCKS], sent[WRITTEN_BLOCKS];
} Writers;

/* It first fills every second stretch of the volume. Returns once they are all at work. */
void writers_start(Writers *writers, const char *export);
void writers_stop(Writers *writers);
/* Asserts that every block holds its last flushed write, or one that was under way. */
void writers_check(const Writers *writers);
