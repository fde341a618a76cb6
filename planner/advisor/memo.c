#include "planner/advisor/memo.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { MOST_BYTES = 64 << 20, ENTRY_COUNT = 1 << 17 };

Memo memo_make(size_t row_length)
{
    size_t most_rows = size_min(MOST_BYTES / sizeof(double) / row_length, ENTRY_COUNT / 2);
    return (Memo){.entries = NEW(MemoEntry, ENTRY_COUNT),
                  .rows = reallocate(NULL, most_rows * row_length, sizeof(double)),
                  .row_length = row_length,
                  .most_rows = most_rows};
}

double *memo_row(Memo *memo, uint64_t key)
{
    if (memo->row_count == memo->most_rows) {
        memset(memo->entries, 0, ENTRY_COUNT * sizeof *memo->entries);
        memo->row_count = 0;
    }
    size_t at = key % ENTRY_COUNT;
    while (memo->entries[at].row && memo->entries[at].key != key)
        at = (at + 1) % ENTRY_COUNT;
    MemoEntry *entry = &memo->entries[at];
    if (!entry->row) {
        *entry = (MemoEntry){key, memo->rows + memo->row_count++ * memo->row_length};
        for (size_t i = 0; i < memo->row_length; i++)
            entry->row[i] = NAN;
    }
    return entry->row;
}

void memo_free(Memo *memo)
{
    free(memo->entries);
    free(memo->rows);
    *memo = (Memo){0};
}
