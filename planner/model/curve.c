#include "planner/model/curve.h"

#define NEARLY_FULL 0.999

Curve curve_from_spec(const Spec *spec)
{
    return (Curve){.idle_s = spec->latency_s,
                   .queue_s = spec->latency_s,
                   .read_s = 1 / spec->read_iops,
                   .write_s = 1 / spec->write_iops,
                   .read_byte_s = 1 / spec->bytes_per_second,
                   .write_byte_s = 1 / spec->bytes_per_second};
}

double curve_cost(const Curve *curve, const IoMix *mix)
{
    double random = 1 - mix->sequential;
    double read_s = random * curve->read_s + mix->sequential * curve->sequential_read_s +
                    mix->size_bytes * curve->read_byte_s;
    double write_s = random * curve->write_s + mix->sequential * curve->sequential_write_s +
                     mix->size_bytes * curve->write_byte_s;
    double hit = isnan(mix->cache_hit) ? curve->usual_cache_hit : mix->cache_hit;
    return (mix->read * read_s + (1 - mix->read) * write_s) * (1 - curve->cache_saving * hit);
}

double curve_closed_latency(const Curve *curve, double cost_s, double concurrency, double busy)
{
    /* Little's law put into the curve gives a quadratic in latency. */
    double spare = fmax(1 - busy, 1 - NEARLY_FULL), work_s = concurrency * cost_s;
    double base_s = curve->idle_s - curve->queue_s;
    double sum = work_s + base_s * spare + curve->queue_s;
    return (sum + sqrt(fmax(sum * sum - 4 * spare * base_s * work_s, 0))) / (2 * spare);
}

double curve_overload_latency(const Curve *curve, double busy)
{
    return curve_latency(curve, fmin(busy, NEARLY_FULL)) * fmax(busy / NEARLY_FULL, 1);
}
