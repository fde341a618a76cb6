#include "planner/control/pace.h"

#include <math.h>

#define SLOWEST (1.0 / 32) /* so that every move still ends */
#define RECOVERY 0.05      /* of the full speed, in each interval */
#define BELOW_HURT 0.8
#define PROBING 1.01 /* in each interval, past the share that hurt */

void pace_step(CopyPace *pace, double latency_s, double goal_s)
{
    futility_judge(&pace->futility, latency_s, goal_s, pace->share <= SLOWEST);
    if (latency_s == 0 || futility_rests(&pace->futility)) {
        pace->share = 1;
        pace->hurt_at = INFINITY;
    } else if (latency_s > goal_s) {
        pace->hurt_at = pace->share;
        pace->share = fmax(pace->share / 2, SLOWEST);
    } else {
        pace->hurt_at *= PROBING;
        pace->share =
            fmax(pace->share, fmin(fmin(pace->share + RECOVERY, BELOW_HURT * pace->hurt_at), 1));
    }
}
