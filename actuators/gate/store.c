#include "actuators/gate/store.h"

#include <errno.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { ZEROS_AT_ONCE = 1 << 20 };

static int run_in_pieces(Store *store, const Op *op)
{
    int fault = 0;
    for (uint64_t done = 0; !fault && done < op->bytes; done += store->most_bytes) {
        Op piece = *op;
        piece.offset += done;
        piece.bytes = size_min(op->bytes - done, store->most_bytes);
        piece.data = op->data ? (char *)op->data + done : NULL;
        fault = store->kind->run(store, &piece);
    }
    return fault;
}

static int write_zeros(Store *store, const Op *zero)
{
    AUTO_FREE char *zeros = NEW(char, ZEROS_AT_ONCE);
    int fault = 0;
    for (uint64_t done = 0; !fault && done < zero->bytes; done += ZEROS_AT_ONCE)
        fault = run_in_pieces(store, &(Op){OP_WRITE, zero->offset + done,
                                           size_min(zero->bytes - done, ZEROS_AT_ONCE), zeros,
                                           .fua = zero->fua});
    return fault;
}

int store_run(Store *store, Op *op)
{
    if (op->kind == OP_FLUSH || op->kind == OP_EXTENTS) {
        int fault = store->kind->run(store, op);
        if (op->kind == OP_EXTENTS && !op->extent_count)
            op_add_extent(op, (Extent){.length = op->bytes}); /* "data" is always a true answer */
        return fault;
    }
    int fault = run_in_pieces(store, op);
    if (fault == ENOTSUP && op->kind == OP_TRIM) /* it is only a hint */
        return 0;
    return fault == ENOTSUP && op->kind == OP_ZERO && !op->must_be_fast ? write_zeros(store, op)
                                                                        : fault;
}

void store_close(Store **store)
{
    if (*store)
        (*store)->kind->close(*store);
    *store = NULL;
}

bool op_add_extent(Op *op, Extent extent)
{
    uint64_t left = op->bytes;
    for (size_t i = 0; i < op->extent_count; i++)
        left -= op->extents[i].length;
    extent.length = size_min(extent.length, left);
    if (extent.length && op->extent_count < op->extent_room)
        op->extents[op->extent_count++] = extent;
    return extent.length < left && op->extent_count < op->extent_room;
}
