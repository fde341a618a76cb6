/* For `scripts/bench control`: the real time of Chameleon's decisions, on simulated readings. */
#include "common/numbers.h"
#include "tests/bench/figures.h"
#include "tests/planner/control/trial.h"

enum { WORKLOADS = 1000, TICKS = 60 };

static const char *crowded_site(void)
{
    AUTO(buffer_free) Buffer site = {0};
    Random random = {1};
    buffer_add(&site,
               "control: {interval: 1s}\npools: [{name: a, spec: {latency: 1ms, read_iops: 120000,"
               " write_iops: 120000, bandwidth: 100GiB/s}}]\nworkloads:\n");
    for (int i = 0; i < WORKLOADS; i++) {
        double iops = round(random_between(&random, 50, 150));
        buffer_format(&site,
                      "- {name: w%d, pool: a, priority: %d, slo: {latency: %dms, iops: %g}, "
                      "demand: {iops: %g}}\n",
                      i, 1 + i % 7, 10 + i % 5, iops, iops);
    }
    return text_of("%s", site.data);
}

/* The pool loses half its speed, so that the program must find a limit for hundreds of workloads.
 */
Test(control_decision, chameleon)
{
    AUTO_TRIAL trial =
        trial_begin(crowded_site(), "chameleon",
                    (Conditions){1, 0.05, .faults = {"slow: a, at: 10s, factor: 2"}});
    double times_ms[TICKS], most_held = 0, solves = 0;
    for (int tick = 0; tick < TICKS; tick++) {
        double began = monotonic_seconds(), held = 0;
        bool has_solved = false;
        trial_run(trial, 1);
        times_ms[tick] = 1000 * (monotonic_seconds() - began);
        EACH_CLIENT (client, zone_of(trial)) {
            held += client_is_limited(client);
            has_solved |= client->cause == CAUSE_SOLVED;
        }
        most_held = fmax(most_held, held);
        solves += has_solved;
    }
    record("decision",
           json_pack("{s:i, s:f, s:f, s:f, s:f}", "workloads", WORKLOADS, "most_held", most_held,
                     "rescues_solved", solves, "median_ms", median(times_ms, TICKS), "slowest_ms",
                     quantile(times_ms, TICKS, 1)));
}
