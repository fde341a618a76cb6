#include "tests/bench/request_log.h"

#include "tests/support/support.h"

enum { LONGEST_RUN = HOUR, IN_A_ROW = 3 };

/* A line is the time of the request's end in milliseconds, and then its latency in nanoseconds. */
void request_log_add(RequestLog *log, const char *name)
{
    const char *text = text_in(scratch_path(text_of("requests/%s_lat.1.log", name)));
    cr_assert(*text || (print_logs(), false), "fio left no log of %s", name);
    if (!log->seconds)
        *log = (RequestLog){(Time)wall_seconds() - LONGEST_RUN, NEW(Second, LONGEST_RUN + HOUR),
                            LONGEST_RUN + HOUR};
    for (char *rest; *text; text = text_next_line(text)) {
        size_t index = (size_t)(strtoll(text, &rest, 10) / 1000 - log->first);
        if (index >= log->count || !log->seconds) {
            cr_assert_fail("a request is outside the run");
            return;
        }
        log->seconds[index].requests++;
        log->seconds[index].latency_s += (double)strtoll(rest + 1, NULL, 10) / 1e9;
    }
}

void request_log_free(RequestLog *log)
{
    free(log->seconds);
}

static Second sum_over(const RequestLog *log, Stretch stretch)
{
    Second sum = {0};
    for (Time time = stretch.start; time < stretch.end; time++) {
        sum.requests += log->seconds[time - log->first].requests;
        sum.latency_s += log->seconds[time - log->first].latency_s;
    }
    return sum;
}

double log_iops(const RequestLog *log, Stretch stretch)
{
    return sum_over(log, stretch).requests / (double)(stretch.end - stretch.start);
}

double log_latency_s(const RequestLog *log, Stretch stretch)
{
    Second sum = sum_over(log, stretch);
    return sum.latency_s / sum.requests;
}

double log_met_share(const RequestLog *log, Stretch stretch, double goal_s)
{
    double met = 0;
    for (Time time = stretch.start; time < stretch.end; time++)
        met += log_latency_s(log, (Stretch){time, time + 1}) <= goal_s;
    return met / (double)(stretch.end - stretch.start);
}

Time log_seconds_until_met(const RequestLog *log, Stretch stretch, double goal_s)
{
    Time time = stretch.start;
    while (time < stretch.end && log_met_share(log, (Stretch){time, time + IN_A_ROW}, goal_s) < 1)
        time++;
    return time - stretch.start;
}

Time next_second(void)
{
    double now = wall_seconds();
    sleep_seconds(ceil(now) - now);
    return (Time)ceil(now);
}

Stretch stretch_after(Time settle_s, Time seconds)
{
    Time start = next_second() + settle_s;
    sleep_seconds((double)(settle_s + seconds) - 0.01);
    return (Stretch){start, start + seconds};
}
