#include "server/api/lane.h"

#include "common/log.h"
#include "common/memory.h"

void job_free(Job *job)
{
    call_free(&job->call);
    free(job->credential);
    free(job->reply);
    free(job);
}

char *error_reply(const Error *error)
{
    Error clean = *error;
    text_make_printable(clean.message);
    text_make_printable(clean.hint);
    AUTO_JSON json_t *json =
        json_pack("{s:s, s:s*}", "error", clean.message, "hint", *clean.hint ? clean.hint : NULL);
    return json_dumps(json, JSON_COMPACT);
}

static void run_job(Lane *lane, Db *db, Job *job)
{
    Error error = {0};
    Progress progress = progress_until(&lane->stopping);
    Call *call = &job->call;
    call->db = db;
    call->progress = &progress;
    AUTO_JSON json_t *result =
        progress_step(&progress, "the server stops", 0, &error) && db_open(db, &error)
            ? job->run(job->route, call, &error)
            : NULL;
    if (!call->status)
        call->status = result ? 200 : call_status_of(call, &error);
    if (call->status == 500)
        log_line("%s %s: %s", job->route->method, job->route->path, error.message);
    if (!json_is_string(result))
        call->content_type = NULL;
    job->reply = call->content_type ? copy_text(json_string_value(result))
                 : result           ? json_dumps(result, JSON_COMPACT | JSON_ENCODE_ANY)
                                    : error_reply(&error);
    call->progress = NULL;
    db_tidy(db);
}

/* NULL once the lane is stopping and nothing waits. */
static Job *next_job(Lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    while (STAILQ_EMPTY(&lane->waiting) && !atomic_load(&lane->stopping))
        pthread_cond_wait(&lane->arrival, &lane->mutex);
    Job *job = STAILQ_FIRST(&lane->waiting);
    if (job) {
        STAILQ_REMOVE_HEAD(&lane->waiting, link);
        lane->waiting_count--;
    }
    pthread_mutex_unlock(&lane->mutex);
    return job;
}

static void *work(void *argument)
{
    Lane *lane = argument;
    Db db = {.conninfo = lane->conninfo};
    for (Job *job; (job = next_job(lane));) {
        run_job(lane, &db, job);
        pthread_mutex_lock(&lane->mutex);
        STAILQ_INSERT_TAIL(&lane->done, job, link);
        pthread_mutex_unlock(&lane->mutex);
        event_active(lane->wakeup, 0, 0);
    }
    db_close(&db);
    return NULL;
}

static void finish_jobs(evutil_socket_t unused, short what, void *argument)
{
    (void)unused, (void)what;
    Lane *lane = argument;
    pthread_mutex_lock(&lane->mutex);
    Job *job = STAILQ_FIRST(&lane->done);
    STAILQ_INIT(&lane->done);
    pthread_mutex_unlock(&lane->mutex);
    while (job) {
        Job *next = STAILQ_NEXT(job, link);
        job->finish(job);
        job = next;
    }
}

void lane_start(Lane *lane, struct event_base *loop, const char *conninfo)
{
    *lane = (Lane){.conninfo = conninfo,
                   .wakeup = event_new(loop, -1, 0, finish_jobs, lane),
                   .mutex = PTHREAD_MUTEX_INITIALIZER,
                   .arrival = PTHREAD_COND_INITIALIZER};
    STAILQ_INIT(&lane->waiting);
    STAILQ_INIT(&lane->done);
    for (size_t i = 0; i < LANE_THREADS; i++)
        thread_start(&lane->threads[i], work, lane);
}

static bool enqueue(Lane *lane, Job *job, size_t most)
{
    pthread_mutex_lock(&lane->mutex);
    bool has_room = lane->waiting_count < most;
    if (has_room) {
        STAILQ_INSERT_TAIL(&lane->waiting, job, link);
        lane->waiting_count++;
        pthread_cond_signal(&lane->arrival);
    }
    pthread_mutex_unlock(&lane->mutex);
    return has_room;
}

bool lane_submit(Lane *lane, Job *job)
{
    return enqueue(lane, job, MOST_WAITING);
}

void lane_resubmit(Lane *lane, Job *job)
{
    enqueue(lane, job, SIZE_MAX);
}

void lane_stop(Lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    atomic_store(&lane->stopping, true);
    pthread_cond_broadcast(&lane->arrival);
    pthread_mutex_unlock(&lane->mutex);
    for (size_t i = 0; i < LANE_THREADS; i++)
        pthread_join(lane->threads[i], NULL);
    finish_jobs(-1, 0, lane);
    event_free(lane->wakeup);
}
