#include "planner/control/futility.h"

#include <math.h>

#include "common/memory.h"

#define IMPROVING 0.9 /* of the last latency; a backlog takes a few intervals to drain */
/* A latency that has been halved, and is this near its goal, is worth keeping limits for. */
#define NEAR_GOAL 1.5
enum { STUCK_INTERVALS = 3, FIRST_REST = 30, LONGEST_REST = 480 };

static void give_up(Futility *futility)
{
    int rest = futility->last_rest ? 2 * futility->last_rest : FIRST_REST;
    rest = rest < LONGEST_REST ? rest : LONGEST_REST;
    *futility = (Futility){.is_given_up = true, .rest = rest, .last_rest = rest};
}

void futility_judge(Futility *futility, double latency_s, double goal_s, bool is_cornered)
{
    if (latency_s <= goal_s) {
        *futility = (Futility){0};
        return;
    }
    futility->worst_s = fmax(futility->worst_s, latency_s);
    bool is_halved = latency_s < futility->worst_s / 2;
    bool improves = latency_s < IMPROVING * futility->last_s;
    futility->last_s = latency_s;
    if (futility->rest > 0) {
        /* If it falls so far by itself, the pool may have been mended. */
        futility->rest = latency_s < futility->worst_s / 4 ? 0 : futility->rest - 1;
        return;
    }
    bool helps = improves || (is_halved && latency_s < NEAR_GOAL * goal_s);
    futility->stuck = helps ? 0 : futility->stuck + is_cornered;
    if (futility->stuck >= STUCK_INTERVALS)
        give_up(futility);
}

void futility_pass(Futility *futility)
{
    if (futility->rest > 0 && --futility->rest == 0)
        *futility = (Futility){0};
}

char *futility_alert(const char *workload, Phrase goal, const char *pool)
{
    return format_text("%s misses its goal of %s, and limiting others does not bring it back, so "
                       "nothing is held for it. Pool %s may have a failed disk or a load that no "
                       "agent sees, or be too slow for that goal.",
                       workload, goal.text, pool);
}
