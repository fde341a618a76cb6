/* Remembers a row of figures for each key, within a bound on memory. When full, it forgets all. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    double *row;
} MemoEntry;

typedef struct {
    MemoEntry *entries;
    double *rows;
    size_t row_length, row_count, most_rows;
} Memo;

Memo memo_make(size_t row_length);
/* A new key's row is all NaN. The row lasts until the next call. */
double *memo_row(Memo *memo, uint64_t key);
void memo_free(Memo *memo);
