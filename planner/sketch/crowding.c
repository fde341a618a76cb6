#include "planner/sketch/crowding.h"

#include <float.h>
#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/model/workload.h"

/* The longest queue, but for strays; and the shares of it that are crowded, and calm. */
#define LONGEST_QUANTILE 0.998
#define CROWDED_SHARE 0.6
#define CALM_SHARE 0.55
/* With fewer requests outstanding than this, they seldom wait for each other. */
#define SHORTEST_QUEUE 1.5
/* A workload came and crowded the pool if it added this share of the pool's work. */
#define LEAST_RISE 0.1
/* One that is always there is noisy if it keeps this many outstanding, and others wait this long.
 */
#define DEEP_QUEUE 3.5
#define SLOW_S 0.002
#define LEAST_SLOWDOWN 1.6
/* Of the most blame that anyone has. */
#define NOISY_SHARE 0.6
/* With fewer requests outstanding, a workload is idle too often to be anyone's trouble. */
#define BUSY 0.75
/* One sample alone may be a stall, or straddle the moment at which a neighbour began. */
enum { FEWEST_MOMENTS = 2, MOST_MOMENTS = 20000 };

static double outstanding_of(const Sample *sample)
{
    return sample ? sample->iops * known_or(served_latency(sample), 0) : 0;
}

static double work_of(const Sample *sample)
{
    return sample->iops * (1 + sample_mix(sample, &default_io_mix).size_bytes / BYTES_OF_A_REQUEST);
}

typedef struct {
    double least, most;
} Lengths;

/* Over the moments whose queue has such a length. */
static Conduct conduct_of(const Moments *moments, size_t run, const double *queues, Lengths lengths)
{
    AUTO_FREE double *latencies = NEW(double, moments->count);
    Conduct sum = {0};
    size_t count = 0;
    for (size_t at = 0; at < moments->count; at++) {
        const Sample *sample = moment_sample(moments, at, run);
        if (queues[at] < lengths.least || queues[at] > lengths.most)
            continue;
        latencies[count++] = served_latency(sample);
        sum.iops += sample ? sample->iops : 0;
        sum.work += sample ? work_of(sample) : 0;
        sum.outstanding += outstanding_of(sample);
    }
    double moment_count = (double)size_max(count, 1);
    return (Conduct){
        sum.iops / moment_count, sum.work / moment_count, sum.outstanding / moment_count,
        count_known(latencies, count) >= FEWEST_MOMENTS ? median(latencies, count) : NAN};
}

static void measure(const Moments *moments, Crowding *crowding)
{
    AUTO_FREE double *queues = NEW(double, moments->count);
    for (size_t at = 0; at < moments->count; at++)
        for (size_t run = 0; run < moments->width; run++)
            queues[at] += outstanding_of(moment_sample(moments, at, run));
    AUTO_FREE double *sorted = copy_items(queues, moments->count, sizeof *queues);
    double longest = quantile(sorted, moments->count, LONGEST_QUANTILE);
    if (moments->count >= FEWEST_MOMENTS)
        longest = fmin(longest, sorted[moments->count - FEWEST_MOMENTS]);
    Conduct *all = &crowding->crowded;
    for (size_t run = 0; run < moments->width; run++) {
        Neighbour *neighbour = &crowding->neighbours[run];
        neighbour->crowded =
            conduct_of(moments, run, queues, (Lengths){CROWDED_SHARE * longest, INFINITY});
        neighbour->calm =
            conduct_of(moments, run, queues, (Lengths){DBL_MIN, CALM_SHARE * longest});
        crowding->has_calm |= !isnan(neighbour->calm.latency_s);
        crowding->calm_work += neighbour->calm.work;
        all->iops += neighbour->crowded.iops;
        all->work += neighbour->crowded.work;
        all->outstanding += neighbour->crowded.outstanding;
    }
    all->latency_s = all->outstanding / all->iops;
}

/* How much of the crowding is its doing. A large request in the queue counts as several. */
static double blame_of(const Neighbour *neighbour, bool has_calm)
{
    const Conduct *crowded = &neighbour->crowded;
    return has_calm ? crowded->work - neighbour->calm.work
                    : known_or(crowded->outstanding * crowded->work / crowded->iops, 0);
}

static bool is_slowed(const Crowding *crowding, const Neighbour *neighbour)
{
    /* With no calm to compare with, it must at least have waited for other requests. */
    return neighbour->crowded.latency_s >= known_or(LEAST_SLOWDOWN * neighbour->calm.latency_s,
                                                    fmax(2 / crowding->crowded.iops, SLOW_S));
}

/* False if there is no one of each kind, as where all are busy alike. */
static bool take_sides(Crowding *crowding)
{
    double most = 0, outstanding = 0;
    bool is_anyone_hurt = false;
    for (size_t i = 0; i < crowding->count; i++)
        most = fmax(most, blame_of(&crowding->neighbours[i], crowding->has_calm));
    for (size_t i = 0; i < crowding->count; i++) {
        Neighbour *neighbour = &crowding->neighbours[i];
        bool is_to_blame = blame_of(neighbour, crowding->has_calm) > NOISY_SHARE * most;
        neighbour->is_noisy = is_to_blame && neighbour->crowded.outstanding >= BUSY;
        neighbour->is_hurt = !is_to_blame && is_slowed(crowding, neighbour);
        outstanding += neighbour->is_noisy ? neighbour->crowded.outstanding : 0;
        is_anyone_hurt |= neighbour->is_hurt;
    }
    return is_anyone_hurt &&
           (crowding->has_calm ? outstanding > 0 && most >= LEAST_RISE * crowding->crowded.work
                               : outstanding >= DEEP_QUEUE);
}

Crowding crowding_find(const SampleRun *runs, size_t count)
{
    AUTO(moments_free) Moments moments = moments_of(runs, count, MOST_MOMENTS);
    Crowding crowding = {.neighbours = NEW(Neighbour, count), .count = count};
    measure(&moments, &crowding);
    if (crowding.crowded.outstanding >= SHORTEST_QUEUE && crowding.has_calm &&
        take_sides(&crowding))
        return crowding;
    /* A queue that swings while no one comes or goes says nothing of what calm would be. */
    crowding.has_calm = false;
    for (size_t i = 0; i < count; i++)
        crowding.neighbours[i].calm.latency_s = NAN;
    if (take_sides(&crowding))
        return crowding;
    for (size_t i = 0; i < count; i++)
        crowding.neighbours[i].is_noisy = crowding.neighbours[i].is_hurt = false;
    return crowding;
}

void crowding_free(Crowding *crowding)
{
    free(crowding->neighbours);
    *crowding = (Crowding){0};
}
