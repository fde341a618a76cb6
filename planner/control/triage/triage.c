#include "planner/control/triage/triage.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"

#define DEEP_CUT 0.8
#define BLIND_RAISE 1.05
#define ROOM_TO_GROW 1.25 /* over the point in use: any higher would be wind-up */
/* Intervals before a goal stops holding others: with no reading; idle; with no limit binding. */
enum { SILENCE_ENDURED = 10, IDLE_ENDURED = 2, SLACK_ENDURED = 3 };

TriageRules triage_rules(const Site *site, size_t pool)
{
    ControlSettings settings = site_control(site, pool);
    return (TriageRules){bands_of_pool(site, pool),
                         settings.controller == CONTROLLER_TRIAGE_FIXED ? settings.gain : NAN,
                         site->margin};
}

void triage_add_use(TriageUse *use, const TriageRules *rules, const Stake *stake,
                    const TriageSeen *seen)
{
    if (seen->is_fresh) {
        use->point = fmax(use->point, bands_point_for(&rules->bands, stake, seen->iops));
        use->is_binding |= seen->is_binding;
    }
}

/* With nothing to go by it never tightens. It holds for a while, and then lets go. */
static double propose_blind(TriageGoal *goal, const TriageSeen *seen)
{
    regulator_skip(&goal->regulator);
    futility_pass(&goal->futility);
    /* Its own limit hides its latency, and only a higher point can uncover that. */
    if (seen->is_fresh && seen->iops > 0 && seen->is_binding)
        return goal->proposal * BLIND_RAISE;
    goal->unseen += goal->unseen <= SILENCE_ENDURED;
    return goal->unseen < (seen->is_fresh ? IDLE_ENDURED : SILENCE_ENDURED + 1) ? goal->proposal
                                                                                : 0;
}

static double propose_seeing(TriageGoal *goal, const TriageRules *rules, double goal_s,
                             const TriageSeen *seen, double point, const TriageUse *use)
{
    double least = rules->bands.least_iops;
    bool is_missed = seen->latency_s > goal_s;
    goal->unseen = 0;
    goal->slack = use->is_binding || is_missed ? 0 : goal->slack + (goal->slack < SLACK_ENDURED);
    futility_judge(&goal->futility, seen->latency_s, goal_s,
                   isfinite(point) && (goal->has_cut || point <= least));
    goal->has_cut = false;
    if (futility_rests(&goal->futility) || (!is_missed && isinf(point)) ||
        goal->slack == SLACK_ENDURED) {
        regulator_skip(&goal->regulator);
        return 0;
    }
    /* Between two bands' ends a workload can be held while no rate follows the point. */
    double used = use->is_binding && !is_missed ? point : fmax(fmin(point, use->point), least);
    Regulated interval = {used, seen->latency_s, (1 - rules->margin) * goal_s, goal_s,
                          isfinite(point)};
    double next = isnan(rules->fixed_gain) ? regulator_step(&goal->regulator, &interval)
                                           : fixed_gain_step(rules->fixed_gain, &interval);
    goal->has_cut = next < DEEP_CUT * used;
    return fmax(use->is_binding || is_missed ? next : fmax(point, ROOM_TO_GROW * used), least);
}

double triage_propose(TriageGoal *goal, const TriageRules *rules, double goal_s,
                      const TriageSeen *seen, double point, const TriageUse *use)
{
    goal->proposal = seen->is_fresh && seen->latency_s > 0
                         ? propose_seeing(goal, rules, goal_s, seen, point, use)
                         : propose_blind(goal, seen);
    return goal->proposal > 0 ? goal->proposal : INFINITY;
}

char *triage_reason(const char *pool, double point, const char *ward)
{
    return format_text("Triage holds pool %s at an operating point of %s IOPS, so that %s keeps "
                       "its latency goal, and the bands give it this part of that.",
                       pool, number_phrase(round(point)).text, ward);
}
