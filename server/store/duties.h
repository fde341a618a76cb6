/*
 * Work that one server at a time may do. A duty is a lock of the session that does the work, so
 * whoever has lost the one has also lost the means to store what comes of the other.
 */
#pragma once

#include "server/store/db.h"

typedef enum { DUTY_SURGES = 1, DUTY_LEARNING } Duty;

/* It is this session's until that ends. */
bool duty_claim(Db *db, Duty duty, bool *is_ours, Error *error);

/* This session's part of the pools. Starts as {0}. */
typedef struct {
    unsigned session; /* see Db */
    uint64_t held;    /* a bit for each lot of pools */
    bool has_others;  /* other servers have a part too */
    double due_s;
} PoolShare;

/* Takes and gives up lots, so that every server that calls this has an equal part. */
bool pool_share_renew(Db *db, PoolShare *share, Error *error);
bool pool_share_has(const PoolShare *share, size_t pool);
