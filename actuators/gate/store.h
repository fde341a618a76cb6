/* Where a volume's bytes are. Each kind of pool is one file and one StoreKind. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "common/error.h"

/* It has one of the first two. */
typedef struct {
    char *directory, *uri;
    bool direct;      /* directory */
    double timeout_s; /* uri */
} Location;

typedef enum { OP_READ, OP_WRITE, OP_ZERO, OP_TRIM, OP_FLUSH, OP_EXTENTS } OpKind;

typedef struct {
    uint64_t length;
    bool is_hole, is_zero;
} Extent;

typedef struct {
    OpKind kind;
    uint64_t offset, bytes;
    void *data;
    bool fua;                    /* it is on stable storage before it ends */
    bool may_trim, must_be_fast; /* of a zero */
    Extent *extents;             /* from `offset` on; there is always at least one */
    size_t extent_room, extent_count;
} Op;

typedef struct StoreKind StoreKind;

/* Each kind's own structure begins with this. Any number of threads may run ops on it. */
typedef struct {
    const StoreKind *kind;
    uint64_t size, used_bytes; /* the second as of its opening; 0 if unknown */
    uint32_t least_block, most_bytes;
    mode_t mode;
    bool writable, is_direct;
} Store;

/* A volume's place on a pool, as one move sees it. */
typedef struct {
    const Location *location;
    const char *volume, *move_id;
} Spot;

struct StoreKind {
    Store *(*open)(const Location *location, const char *volume, Error *error);
    int (*run)(Store *store, Op *op); /* see store_run; a zero or a trim may give ENOTSUP */
    void (*close)(Store *store);
    /* Keeps other gates from opening it, where that can be done; false if one has it open. */
    bool (*claim)(Store *store, bool alone);
    /* A move's target: opened, given the volume's name, and tidied after a switch or without one.
     */
    Store *(*create)(const Spot *spot, const Store *like, Error *error);
    bool (*publish)(const Spot *spot, Error *error);
    bool (*tidy)(const Spot *spot, bool switched, Error *error);
    /* A move's source: set aside, which gives its name from then on, to be freed; and removed. */
    char *(*retire)(const Spot *spot);
    bool (*remove)(const Spot *spot, Error *error);
};

extern const StoreKind file_stores, nbd_stores;

static inline const StoreKind *store_kind_at(const Location *location)
{
    return location->uri ? &nbd_stores : &file_stores;
}

/* Gives 0 or an errno. */
int store_run(Store *store, Op *op);
void store_close(Store **store); /* it may be NULL */
/* Adds one to an op's answer, cut to what was asked. False once the answer is full. */
bool op_add_extent(Op *op, Extent extent);

/*
 * Checks a pool's NBD URI. Gives it with its socket's path made absolute, to be freed; or NULL. A
 * relative one starts at `folder`.
 */
char *nbd_uri_settle(const char *uri, const char *folder, Error *error);
