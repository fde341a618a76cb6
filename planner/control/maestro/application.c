#include "planner/control/maestro/application.h"

#include "common/numbers.h"

/* Far past a target, performance is mostly noise, and would only upset the regression. */
#define BEST_PERFORMANCE 4.0
#define LEAST_CHANGE 0.002 /* of a share: under this, a change in performance is not its doing */
#define LEAST_FIT 0.4      /* of the variance, explained */
#define LEAST_SLOPE 0.1
#define STEEPEST_SLOPE 200.0

/* Its latency includes the wait for its turn, which is what more concurrency would shorten. */
static double latency_of(const Seen *seen)
{
    return seen->latency_s + fmax(known_or(seen->outstanding / seen->iops - seen->mean_s, 0), 0);
}

double application_performance(const Client *client)
{
    const Workload *workload = client->workload;
    const Seen *seen = &client->seen;
    if (seen->iops == 0)
        return NAN;
    double performance = workload->goal_s > 0 ? workload->goal_s / latency_of(seen)
                         : workload->goal_bytes_per_second > 0
                             ? seen->bytes_per_second / workload->goal_bytes_per_second
                             : seen->iops / workload->goal_iops;
    return performance > BEST_PERFORMANCE ? BEST_PERFORMANCE : performance;
}

void application_learn(Application *application, double share, double performance)
{
    double change = share - application->last_share;
    if (application->last_share > 0 && performance > 0 && fabs(change) >= LEAST_CHANGE) {
        size_t place = application->change_count++ % CHANGES_KEPT;
        application->share_changes[place] = change;
        application->performance_changes[place] = performance - application->last_performance;
    }
    application->last_share = performance > 0 ? share : 0;
    application->last_performance = performance;
}

double application_slope(const Application *application)
{
    double uu = 0, uy = 0, yy = 0;
    for (size_t i = 0; i < CHANGES_KEPT; i++) {
        double u = application->share_changes[i], y = application->performance_changes[i];
        uu += u * u;
        uy += u * y;
        yy += y * y;
    }
    double slope = uy / uu;
    bool fits = application->change_count >= 2 && uy * uy >= LEAST_FIT * uu * yy;
    return fits && slope >= LEAST_SLOPE && slope <= STEEPEST_SLOPE ? slope : 1;
}

double application_request(const Claim *claim, double used)
{
    double request = known_or(claim->now + (1 - claim->performance) / claim->slope, 0);
    if (used < LEAST_USE * claim->now)
        request = fmin(request, used / LEAST_USE);
    return fmax(clamp(request, claim->now - LARGEST_CHANGE, claim->now + LARGEST_CHANGE),
                claim->least);
}
