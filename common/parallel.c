#include "common/parallel.h"

#include <sched.h>
#include <stdatomic.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/threads.h"

#define REPORT_EVERY_S 0.05

typedef struct {
    Task *task;
    void *context;
    size_t count;
    Progress progress; /* the tasks' */
    atomic_size_t begun, done;
    atomic_bool cancelled;
    Bell all_done;
} Crew;

static bool goes_on(void *crew, const char *stage, double share)
{
    (void)stage, (void)share;
    return !atomic_load(&((Crew *)crew)->cancelled);
}

static void *work(void *argument)
{
    Crew *crew = argument;
    for (size_t index; !atomic_load(&crew->cancelled) &&
                       (index = atomic_fetch_add(&crew->begun, 1)) < crew->count;) {
        crew->task(crew->context, index, &crew->progress);
        if (atomic_fetch_add(&crew->done, 1) + 1 == crew->count)
            bell_ring(&crew->all_done);
    }
    return NULL;
}

static size_t core_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

static bool report(const Progress *progress, Stint stint, size_t done, size_t count, Error *error)
{
    double share = count ? (double)done / (double)count : 1;
    return progress_step(progress, stint.name, stint.from + share * (stint.to - stint.from), error);
}

bool parallel_run(Task *task, void *context, size_t count, Stint stint, const Progress *progress,
                  Error *error)
{
    if (progress && progress->is_worker) {
        for (size_t i = 0; i < count && report(progress, stint, i, count, error); i++)
            task(context, i, progress);
        return report(progress, stint, count, count, error);
    }
    if (!report(progress, stint, 0, count, error))
        return false;
    Crew crew = {task, context, count, progress ? *progress : (Progress){0}, .all_done = BELL};
    crew.progress.report = goes_on;
    crew.progress.context = &crew;
    crew.progress.is_worker = true;
    size_t thread_count = size_min(core_count(), count);
    AUTO_FREE pthread_t *threads = NEW(pthread_t, thread_count);
    for (size_t i = 0; i < thread_count; i++)
        thread_start(&threads[i], work, &crew);
    while (atomic_load(&crew.done) < count && !atomic_load(&crew.cancelled)) {
        bell_wait(&crew.all_done, REPORT_EVERY_S);
        atomic_store(&crew.cancelled,
                     !report(progress, stint, atomic_load(&crew.done), count, error));
    }
    for (size_t i = 0; i < thread_count; i++)
        pthread_join(threads[i], NULL);
    return !atomic_load(&crew.cancelled);
}
