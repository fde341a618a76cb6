#include "planner/model/observation.h"

#include "common/memory.h"
#include "common/numbers.h"

/* If the rest of the path explains nearly all of a latency, what is left is noise. */
#define LEAST_OWN_SHARE 0.05

/* Sums requests, and the figures that are means over the requests that have them. */
typedef struct {
    Observation total;
    double hits, hits_of, wait_s, wait_of;
} Tally;

static void tally_requests(Tally *tally, double iops, const IoMix *mix)
{
    Load *load = &tally->total.load;
    double reads = iops * mix->read, writes = iops - reads;
    tally->total.iops += iops;
    load->random_reads += reads * (1 - mix->sequential);
    load->random_writes += writes * (1 - mix->sequential);
    load->sequential_reads += reads * mix->sequential;
    load->sequential_writes += writes * mix->sequential;
    load->read_bytes += reads * mix->size_bytes;
    load->write_bytes += writes * mix->size_bytes;
    if (!isnan(mix->cache_hit)) {
        tally->hits += iops * mix->cache_hit;
        tally->hits_of += iops;
    }
}

static void tally_latency(Tally *tally, const Sample *sample, double weight, double elsewhere_s)
{
    double whole_s = known_or(sample->latency_ms / 1000, sample->concurrency / sample->iops);
    if (sample->iops > 0 && whole_s > 0 && whole_s - elsewhere_s > LEAST_OWN_SHARE * whole_s &&
        sample_latency_is_sound(sample)) {
        tally->wait_s += weight * sample->iops * (whole_s - elsewhere_s);
        tally->wait_of += weight * sample->iops;
    }
}

static Observation tally_result(const Tally *tally)
{
    Observation result = tally->total;
    result.cache_hit = tally->hits_of > 0 ? tally->hits / tally->hits_of : NAN;
    result.latency_s = tally->wait_of > 0 ? tally->wait_s / tally->wait_of : NAN;
    return result;
}

static Observation from_sharers(const Timeline *timeline, const Interval *interval,
                                const double *factors)
{
    Tally tally = {0};
    for (size_t i = 0; i < interval->crossing_count; i++) {
        const Crossing *crossing = &interval->crossings[i];
        const Sample *sample = crossing->sample;
        IoMix mix = sample_mix(sample, &timeline->sharers[crossing->sharer].model->io);
        tally_requests(&tally, crossing->weight * factors[crossing->sharer] * sample->iops, &mix);
        tally_latency(&tally, sample, crossing->weight, crossing->elsewhere_s);
    }
    return tally_result(&tally);
}

static Observation from_component(const Interval *interval, const IoMix *members_mix)
{
    Tally tally = {0};
    double measured = 0;
    for (size_t i = 0; i < interval->own.count; i++)
        measured += !isnan(interval->own.items[i].iops);
    for (size_t i = 0; i < interval->own.count; i++) {
        const Sample *sample = &interval->own.items[i];
        IoMix mix = sample_mix(sample, members_mix);
        if (!isnan(sample->iops))
            tally_requests(&tally, sample->iops / measured, &mix);
        tally_latency(&tally, sample, 1, 0);
    }
    return tally_result(&tally);
}

/* What was measured at the component wins over what its workloads add up to. */
static bool observe_interval(const Timeline *timeline, const Interval *interval,
                             const double *factors, Observation *result)
{
    Observation sharers = from_sharers(timeline, interval, factors);
    bool has_own_rate = !isnan(interval_own(interval, offsetof(Sample, iops)));
    IoMix mix = sharers.iops > 0 ? observation_mix(&sharers) : default_io_mix;
    *result = has_own_rate ? from_component(interval, &mix) : sharers;
    double own_s = interval_own(interval, offsetof(Sample, latency_ms)) / 1000;
    if (!has_own_rate || isnan(result->latency_s))
        result->latency_s = own_s > 0 ? own_s : sharers.latency_s;
    result->time = interval->time;
    result->cache_hit =
        known_or(interval_own(interval, offsetof(Sample, cache_hit)), result->cache_hit);
    result->copy_read_bytes =
        known_or(interval_own(interval, offsetof(Sample, copy_read_bytes_per_second)), 0);
    result->copy_write_bytes =
        known_or(interval_own(interval, offsetof(Sample, copy_write_bytes_per_second)), 0);
    return (has_own_rate || interval->complete) && result->iops > 0;
}

Observation *observe(const Timeline *timeline, const char *component, size_t *count)
{
    AUTO_FREE double *factors = NEW(double, timeline->sharer_count);
    for (size_t i = 0; i < timeline->sharer_count; i++)
        factors[i] = workload_load_factor(timeline->sharers[i].model, component);
    Observation *observations = NEW(Observation, timeline->interval_count);
    *count = 0;
    for (size_t i = 0; i < timeline->interval_count; i++)
        *count +=
            observe_interval(timeline, &timeline->intervals[i], factors, &observations[*count]);
    return observations;
}

Observation observation_of(double iops, const IoMix *mix)
{
    Tally tally = {0};
    tally_requests(&tally, iops, mix);
    return tally_result(&tally);
}

IoMix observation_mix(const Observation *observation)
{
    const Load *load = &observation->load;
    double iops = observation->iops;
    return (IoMix){(load->read_bytes + load->write_bytes) / iops,
                   (load->random_reads + load->sequential_reads) / iops,
                   (load->sequential_reads + load->sequential_writes) / iops,
                   observation->cache_hit};
}

IoMix observations_mix(const Observation *observations, size_t count)
{
    Tally tally = {0};
    for (size_t i = 0; i < count; i++) {
        IoMix mix = observation_mix(&observations[i]);
        tally_requests(&tally, observations[i].iops, &mix);
    }
    Observation total = tally_result(&tally);
    return count ? observation_mix(&total) : default_io_mix;
}

double observation_busy(const Observation *observation, const Curve *curve)
{
    const Load *load = &observation->load;
    double hit = known_or(observation->cache_hit, curve->usual_cache_hit);
    return (load->random_reads * curve->read_s + load->random_writes * curve->write_s +
            load->sequential_reads * curve->sequential_read_s +
            load->sequential_writes * curve->sequential_write_s +
            load->read_bytes * curve->read_byte_s + load->write_bytes * curve->write_byte_s) *
           (1 - curve->cache_saving * hit);
}
