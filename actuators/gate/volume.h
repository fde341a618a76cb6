/* The path of a request: through the scheduler, to the store, and during a move to its mirror. */
#pragma once

#include "actuators/gate/gate.h"

/* Opens the volume's store, if nobody has. `shape` gets what is known of it. NULL on error. */
Volume *volume_attach(Gate *gate, const char *name, Store *shape, Error *error);
void volume_detach(Volume *volume);

/* Waits for its turn, and runs it. Gives 0 or an errno. `crowded` is only counted. */
int volume_run(Volume *volume, Op *op, bool crowded);
/* For a move's own I/O, which does not queue. Its device time is charged to no volume. */
int pool_run_copy(Gate *gate, GatePool *pool, Store *store, Op *op);

/* These need the gate's mutex held. The first releases every request that may go. */
void pool_dispatch(Gate *gate, GatePool *pool, double now_s);
void volume_set_pool(Volume *volume, GatePool *pool, double now_s); /* with none in flight */
