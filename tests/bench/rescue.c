#include "tests/bench/rescue.h"

const char *rescue_site(const char *control, double goal_s)
{
    return text_of("control: {interval: 1s, %s}\npools: [{name: a}]\nworkloads:\n"
                   "- {name: victim, pool: a, priority: 10, slo: {latency: %gms}}\n"
                   "- {name: noisy, pool: a}\n",
                   control, 1000 * goal_s);
}

json_t *victim_figures(const RequestLog *victim, Stretch stretch, double goal_s)
{
    return json_pack("{s:o, s:o}", "met_share", json_figure(log_met_share(victim, stretch, goal_s)),
                     "latency_ms", json_figure(1000 * log_latency_s(victim, stretch)));
}

json_t *rescue_figures(const RequestLog *victim, Stretch surge, double goal_s, Stretch *calm)
{
    Time onset = surge.start;
    while (onset < surge.end && log_latency_s(victim, (Stretch){onset, onset + 1}) <= goal_s)
        onset++;
    cr_assert_lt(onset, surge.end, "the victim was never hurt");
    Time intervals = log_seconds_until_met(victim, (Stretch){onset, surge.end}, goal_s);
    *calm = (Stretch){time_min(onset + intervals, surge.end - 1), surge.end};
    json_t *figures = victim_figures(victim, *calm, goal_s);
    json_put_figure(figures, "intervals", (double)intervals);
    return figures;
}

void print_timeline(const RequestLog *victim, const RequestLog *noisy, Stretch stretch)
{
    for (Time time = stretch.start; getenv("TIMELINE") && time < stretch.end; time++) {
        Stretch one = {time, time + 1};
        fprintf(stderr, "%3d s: victim %5.1f ms, noisy %3.0f IOPS\n", (int)(time - stretch.start),
                1000 * log_latency_s(victim, one), noisy ? log_iops(noisy, one) : NAN);
    }
    if (getenv("TIMELINE"))
        fputs(output_of(HEADROOM("control", "--last", "40")), stderr);
}
