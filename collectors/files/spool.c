#include "collectors/files/spool.h"

#include <errno.h>
#include <math.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/textstream.h"

/* A record is this, and then the figures that are known. */
typedef struct {
    Time time;
    uint32_t series; /* the subject, with COMPONENT set for one */
    NameId pool;
    uint32_t known; /* a bit for each figure */
    uint32_t batch;
} Head;

#define COMPONENT (1u << 31)
enum {
    LONGEST_RECORD = sizeof(Head) + FIGURE_COUNT * sizeof(double),
    MERGE_BYTES = 2 << 20, /* shared by the runs */
    LEAST_WINDOW = 4096,
};

/* Of a record that waits to be sorted. */
typedef struct {
    Time time;
    size_t offset;
} Place;

typedef struct {
    size_t start, end; /* in the file */
    size_t loaded_to;
    char *window; /* its own, unless there is no file */
    const char *at, *limit;
    Head head; /* of the record at `at` */
} Run;

struct Spool {
    size_t run_bytes, window_bytes;
    Buffer pending, sorted;
    size_t pending_count, subject_count;
    int file;
    Run *runs, **heap;
    size_t run_count, heap_count;
    Row blank;
};

Spool *spool_new(size_t run_bytes)
{
    Spool *spool = NEW(Spool, 1);
    *spool = (Spool){.run_bytes = run_bytes, .file = -1, .blank = row_unknown()};
    return spool;
}

void spool_free(Spool *spool)
{
    if (!spool)
        return;
    if (spool->file >= 0)
        close(spool->file);
    for (size_t i = 0; i < spool->run_count; i++)
        free(spool->runs[i].window);
    buffer_free(&spool->pending);
    buffer_free(&spool->sorted);
    free(spool->runs);
    free(spool->heap);
    free(spool);
}

static Head head_at(const char *record)
{
    Head head;
    memcpy(&head, record, sizeof head);
    return head;
}

static size_t record_length(Head head)
{
    return sizeof head + sizeof(double) * (size_t)__builtin_popcount(head.known);
}

static uint32_t series_of(const Sample *sample)
{
    return sample->subject | (sample->is_component ? COMPONENT : 0);
}

static size_t bucket_of(const Spool *spool, Head head)
{
    return (head.series & ~COMPONENT) + (head.series & COMPONENT ? spool->subject_count : 0);
}

static int compare_places(const void *left, const void *right)
{
    const Place *a = left, *b = right;
    if (a->time != b->time)
        return a->time > b->time ? 1 : -1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

static void sort_by_time(Place *places, size_t count)
{
    size_t sorted = 1;
    while (sorted < count && places[sorted - 1].time <= places[sorted].time)
        sorted++;
    if (sorted < count)
        qsort(places, count, sizeof *places, compare_places);
}

/* By counting, since each series' rows mostly come in order of time. */
static void sort_pending(Spool *spool)
{
    const char *records = spool->pending.data;
    size_t buckets = 2 * spool->subject_count, length = spool->pending.length;
    AUTO_FREE size_t *ends = NEW(size_t, buckets + 1);
    AUTO_FREE Place *places = NEW(Place, spool->pending_count);
    for (size_t at = 0; at < length; at += record_length(head_at(records + at)))
        ends[bucket_of(spool, head_at(records + at)) + 1]++;
    for (size_t i = 1; i < buckets; i++)
        ends[i] += ends[i - 1];
    for (size_t at = 0; at < length; at += record_length(head_at(records + at))) {
        Head head = head_at(records + at);
        places[ends[bucket_of(spool, head)]++] = (Place){head.time, at};
    }
    for (size_t i = 0, start = 0; i < buckets; start = ends[i++])
        sort_by_time(places + start, ends[i] - start);
    spool->sorted.length = 0;
    for (size_t i = 0; i < spool->pending_count; i++) {
        const char *record = records + places[i].offset;
        buffer_append(&spool->sorted, record, record_length(head_at(record)));
    }
    size_t start = spool->run_count ? spool->runs[spool->run_count - 1].end : 0;
    PUSH(spool->runs, spool->run_count, (Run){.start = start, .end = start + length});
    spool->pending.length = spool->pending_count = 0;
}

static bool spill(Spool *spool, Error *error)
{
    sort_pending(spool);
    if (spool->file < 0)
        spool->file = temporary_open(error);
    return spool->file >= 0 &&
           temporary_write(spool->file, spool->sorted.data, spool->sorted.length, error);
}

bool spool_put(Spool *spool, Row *row, uint32_t batch, Error *error)
{
    struct {
        Head head;
        double figures[FIGURE_COUNT];
    } record;
    record.head = (Head){row->sample.time, series_of(&row->sample), row->sample.pool, 0, batch};
    size_t count = 0;
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        if (!isnan(*row_figure(row, i))) {
            record.head.known |= 1u << i;
            record.figures[count++] = *row_figure(row, i);
        }
    }
    buffer_append(&spool->pending, (const char *)&record, record_length(record.head));
    spool->pending_count++;
    spool->subject_count = size_max(spool->subject_count, row->sample.subject + 1);
    return spool->pending.length + LONGEST_RECORD < spool->run_bytes || spill(spool, error);
}

/* Brings a whole record into the window, unless the run has ended. */
static bool load(const Spool *spool, Run *run, Error *error)
{
    size_t left = (size_t)(run->limit - run->at);
    if (left < LONGEST_RECORD && run->loaded_to < run->end) {
        size_t length = size_min(spool->window_bytes - left, run->end - run->loaded_to);
        memmove(run->window, run->at, left);
        if (pread(spool->file, run->window + left, length, (off_t)run->loaded_to) !=
            (ssize_t)length)
            return fail(error, "cannot read a temporary file back: %s", strerror(errno));
        run->loaded_to += length;
        run->at = run->window;
        run->limit = run->window + left + length;
    }
    if (run->at < run->limit)
        run->head = head_at(run->at);
    return true;
}

static bool precedes(const Run *a, const Run *b)
{
    if (a->head.series != b->head.series)
        return a->head.series < b->head.series;
    return a->head.time != b->head.time ? a->head.time < b->head.time : a < b;
}

static void sift_down(Spool *spool, size_t at)
{
    Run **heap = spool->heap;
    for (size_t child; (child = 2 * at + 1) < spool->heap_count; at = child) {
        child += child + 1 < spool->heap_count && precedes(heap[child + 1], heap[child]);
        if (!precedes(heap[child], heap[at]))
            return;
        Run *run = heap[at];
        heap[at] = heap[child];
        heap[child] = run;
    }
}

static bool seal(Spool *spool, Error *error)
{
    if (spool->pending_count && spool->file < 0)
        sort_pending(spool);
    if (spool->pending_count && !spill(spool, error))
        return false;
    buffer_free(&spool->pending);
    spool->heap = NEW(Run *, spool->run_count);
    if (spool->file < 0)
        return true;
    buffer_free(&spool->sorted);
    spool->window_bytes = size_max(MERGE_BYTES / spool->run_count, LEAST_WINDOW);
    for (size_t i = 0; i < spool->run_count; i++)
        spool->runs[i].window = NEW(char, spool->window_bytes);
    return true;
}

bool spool_rewind(Spool *spool, Error *error)
{
    if (!spool->heap && !seal(spool, error))
        return false;
    spool->heap_count = 0;
    for (Run *run = spool->runs; spool->heap_count < spool->run_count; run++) {
        run->at = run->window ? run->window : spool->sorted.data;
        run->limit = run->window ? run->window : run->at + run->end;
        run->loaded_to = run->window ? run->start : run->end;
        if (!load(spool, run, error))
            return false;
        spool->heap[spool->heap_count++] = run;
    }
    for (size_t i = spool->heap_count; i--;)
        sift_down(spool, i);
    return true;
}

bool spool_next(Spool *spool, Row *row, uint32_t *batch, Error *error)
{
    error->kind = ERROR_NONE;
    if (!spool->heap_count)
        return false;
    Run *run = spool->heap[0];
    *row = spool->blank;
    *batch = run->head.batch;
    row->sample.time = run->head.time;
    row->sample.subject = run->head.series & ~COMPONENT;
    row->sample.is_component = run->head.series & COMPONENT;
    row->sample.pool = run->head.pool;
    run->at += sizeof(Head);
    for (uint32_t known = run->head.known; known; known &= known - 1, run->at += sizeof(double))
        memcpy(row_figure(row, (size_t)__builtin_ctz(known)), run->at, sizeof(double));
    if (!load(spool, run, error))
        return false;
    if (run->at == run->limit)
        spool->heap[0] = spool->heap[--spool->heap_count];
    sift_down(spool, 0);
    return true;
}

bool spool_continues(const Spool *spool, const Sample *sample)
{
    return spool->heap_count && spool->heap[0]->head.time == sample->time &&
           spool->heap[0]->head.series == series_of(sample);
}
