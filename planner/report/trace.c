#include "planner/report/trace.h"

#include "common/memory.h"
#include "common/views/chart.h"

Trace trace_make(Span period, Time step)
{
    size_t count = (size_t)(time_ceil(period.end - period.start, step) / step);
    Trace trace = {period.start,      step, count, NEW(double, count), NEW(double, count),
                   NEW(double, count)};
    for (size_t i = 0; i < count; i++)
        trace.peaks[i] = NAN;
    return trace;
}

Trace trace_of_about(Span period, size_t most_points)
{
    Time least = time_ceil(period.end - period.start, (Time)most_points) / (Time)most_points;
    Time unit = least > DAY / 2 ? DAY : least > HOUR / 2 ? HOUR : least > MINUTE / 2 ? MINUTE : 1;
    return trace_make(period, time_ceil(least, unit));
}

void trace_add(Trace *trace, Span span, double figure)
{
    Time end = time_min(span.end, trace->start + (Time)trace->count * trace->step);
    for (Time at = time_max(span.start, trace->start); at < end && !isnan(figure);) {
        Time point = (at - trace->start) / trace->step;
        Time next = time_min(trace->start + (point + 1) * trace->step, end);
        trace->sums[point] += figure * (double)(next - at);
        trace->seconds[point] += (double)(next - at);
        trace->peaks[point] = fmax(trace->peaks[point], figure);
        at = next;
    }
}

double trace_mean(const Trace *trace, size_t point)
{
    return trace->seconds[point] > 0 ? trace->sums[point] / trace->seconds[point] : NAN;
}

json_t *trace_means_json(const Trace *trace)
{
    AUTO_FREE double *means = NEW(double, trace->count);
    for (size_t i = 0; i < trace->count; i++)
        means[i] = trace_mean(trace, i);
    return chart_figures(means, trace->count);
}

json_t *trace_peaks_json(const Trace *trace)
{
    return chart_figures(trace->peaks, trace->count);
}

void trace_free(Trace *trace)
{
    free(trace->sums);
    free(trace->seconds);
    free(trace->peaks);
    *trace = (Trace){0};
}
