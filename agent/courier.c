#include "agent/courier.h"

#include <stdio.h>
#include <unistd.h>

#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/sample_csv.h"

#define BATCH_S 3.0

void courier_add(Courier *courier, const Buffer *rows)
{
    pthread_mutex_lock(&courier->mutex);
    if (rows->length)
        buffer_append(&courier->waiting, rows->data, rows->length);
    pthread_mutex_unlock(&courier->mutex);
}

static Buffer take_waiting(Courier *courier)
{
    pthread_mutex_lock(&courier->mutex);
    Buffer rows = courier->waiting;
    courier->waiting = (Buffer){0};
    pthread_mutex_unlock(&courier->mutex);
    return rows;
}

/* What the server refuses as bad would block all behind it. The last such batch is kept to see. */
static bool deliver(const Courier *courier, const Buffer *csv, Error *error)
{
    if (link_send_samples(courier->link, csv->data, error))
        return true;
    if (error->kind != ERROR_BAD_INPUT)
        return false;
    AUTO_FREE char *path = state_path(courier->folder, "refused");
    file_replace(path, csv->data, csv->length, false, &(Error){0});
    error_set_prefix(error, "a batch of samples is set aside as %s", path);
    return true;
}

static void spool_rows(Courier *courier, const Buffer *rows, Error *error)
{
    size_t dropped = courier->spool.files_dropped;
    if (rows->length && !spool_add(&courier->spool, rows, error))
        error_set_prefix(error, "samples are being lost");
    if (!dropped && courier->spool.files_dropped)
        log_line("the spool has reached spool_limit, so the oldest samples are being dropped");
}

static bool send_fresh(Courier *courier, Error *error)
{
    AUTO(buffer_free) Buffer rows = take_waiting(courier);
    AUTO(buffer_free) Buffer csv = {0};
    if (!rows.length)
        return true;
    sample_csv_full_header(&csv);
    buffer_append(&csv, rows.data, rows.length);
    if (deliver(courier, &csv, error))
        return true;
    spool_rows(courier, &rows, error);
    return false;
}

/* A file goes only once the server has it. If it is sent again after a crash, nothing doubles. */
static bool send_spooled(Courier *courier, Error *error)
{
    AUTO(buffer_free) Buffer csv = {0};
    AUTO_FREE char *path = spool_oldest(&courier->spool, &csv);
    if (!path || (*text_next_line(csv.data) && !deliver(courier, &csv, error)))
        return false;
    courier->spool.files_dropped = 0;
    return unlink(path) == 0;
}

static void *run(void *argument)
{
    Courier *courier = argument;
    for (Error last = {0}; !atomic_load(courier->link->stop);) {
        Error error = {0};
        double next_s = monotonic_seconds() + BATCH_S;
        bool reached = send_fresh(courier, &error);
        while (reached && monotonic_seconds() < next_s)
            reached = send_spooled(courier, &error);
        if (error.kind && !atomic_load(courier->link->stop))
            log_once(&last, &error);
        bell_wait(&courier->bell, next_s - monotonic_seconds());
    }
    return NULL;
}

void courier_start(Courier *courier, const Link *link, const Settings *settings)
{
    *courier = (Courier){.link = link,
                         .folder = state_path(settings->state_dir, "spool"),
                         .mutex = PTHREAD_MUTEX_INITIALIZER,
                         .bell = BELL};
    courier->spool = (Spool){.folder = courier->folder, .most_bytes = settings->spool_bytes};
    thread_start(&courier->thread, run, courier);
}

void courier_stop(Courier *courier)
{
    bell_ring(&courier->bell);
    pthread_join(courier->thread, NULL);
    AUTO(buffer_free) Buffer rows = take_waiting(courier);
    Error error = {0};
    spool_rows(courier, &rows, &error);
    log_once(&(Error){0}, &error);
    free(courier->folder);
}
