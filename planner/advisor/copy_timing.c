#include "planner/advisor/copy_timing.h"

#include "common/memory.h"
#include "planner/advisor/openings.h"
#include "planner/advisor/rules.h"

/* Of equal choices the first stands, so a copy takes half a pool only where that gains. */
const double copy_speeds[COPY_SPEEDS] = {0.25, MOST_COPY_SHARE, 0.1, 0.03};

enum { MOST_STARTS = 24 }; /* for each speed: a day of hours has a quiet one, if any does */

void move_start_at(const Problem *problem, Move *move, Time start)
{
    double bytes = tenant_bytes(problem, &problem->tenants[move->tenant], start);
    double seconds = ceil(bytes / move->bytes_per_second);
    move->copy = (Span){start, start + (Time)fmin(seconds, 2.0 * LONGEST_WINDOW)};
}

Move move_at_speed(const Schedule *schedule, Move move, double share, Time start)
{
    double bandwidth = fmin(pool_hardware(schedule, move.from)->bytes_per_second,
                            pool_hardware(schedule, move.to)->bytes_per_second);
    double bytes = tenant_bytes(schedule->problem, &schedule->problem->tenants[move.tenant], start);
    move.bytes_per_second = fmax(fmin(floor(share * bandwidth), ceil(bytes)), 1);
    move_start_at(schedule->problem, &move, start);
    return move;
}

static Time next_copy_end(const Schedule *schedule, const Move *move)
{
    Time next = END_OF_TIME;
    bool take_turns = isfinite(rules_most_copies(schedule->problem));
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *other = &schedule->moves[i];
        bool shares_a_pool = other->from == move->from || other->from == move->to ||
                             other->to == move->from || other->to == move->to;
        if ((shares_a_pool || take_turns) && other->copy.end > move->copy.start)
            next = time_min(next, other->copy.end);
    }
    return next;
}

bool move_wait_for_bandwidth(const Schedule *schedule, Move *move, Time deadline)
{
    while (move->copy.end <= deadline) {
        Time next = openings_next(schedule->problem, move->copy.start);
        if (next == move->copy.start && rules_allow_copy(schedule, move))
            return true;
        next = next == move->copy.start ? next_copy_end(schedule, move) : next;
        if (next == END_OF_TIME)
            return false;
        move_start_at(schedule->problem, move, next);
    }
    return false;
}

/* Only the slots that the copy touches need costing; `gain_from` has the rest. */
static double gain_of(Search *search, Schedule *schedule, const Outlook *outlook,
                      const double *gain_from, const Move *move)
{
    const size_t pools[] = {move->from, move->to};
    size_t after = slot_at(search->problem, move->copy.end - 1) + 1;
    Span span = {move->copy.start, time_min(slot_start(search->problem, after), outlook->horizon)};
    double gain = gain_from[after] + pools_loss(search, schedule, pools, 2, span);
    schedule_add_move(schedule, *move);
    gain -= pools_loss(search, schedule, pools, 2, span);
    schedule->move_count--;
    return gain;
}

/* The first slot from which being there is as good as it gets. */
static size_t best_arrival(const Problem *problem, const double *gain_from, Span starts)
{
    size_t best = slot_at(problem, starts.start);
    for (size_t slot = best + 1; slot <= slot_at(problem, starts.end - 1); slot++)
        best = gain_from[slot] > gain_from[best] ? slot : best;
    return best;
}

/* The most that a copy which ends at `end` could gain. */
static double bound_at(const Problem *problem, const double *gain_from, Time end)
{
    size_t slot = slot_at(problem, end - 1);
    double passed = (double)(end - slot_start(problem, slot)) / (double)problem->step;
    /* Other copies may have put the whole of a slot's gain late in it, so be generous. */
    return fmax(gain_from[slot] + passed / 2 * (gain_from[slot + 1] - gain_from[slot]),
                gain_from[slot + 1]);
}

double move_choose_timing(Search *search, Schedule *schedule, const Outlook *outlook,
                          const double *gain_from, Move *move)
{
    const Problem *problem = search->problem;
    Span starts = {move->copy.start, outlook->starts.end};
    Time arrival = slot_start(problem, best_arrival(problem, gain_from, starts));
    Time stride =
        time_ceil(time_min(HOUR, (starts.end - starts.start) / MOST_STARTS + 1), problem->step);
    double best = -INFINITY;
    for (size_t speed = 0; speed < COPY_SPEEDS; speed++) {
        Move trial = move_at_speed(schedule, *move, copy_speeds[speed], arrival);
        move_start_at(problem, &trial, time_max(starts.start, 2 * arrival - trial.copy.end));
        for (int tries = 0; tries < MOST_STARTS; tries++) {
            if (!move_wait_for_bandwidth(schedule, &trial, outlook->horizon) ||
                trial.copy.start >= starts.end)
                break;
            double gain = bound_at(problem, gain_from, trial.copy.end) > best
                              ? gain_of(search, schedule, outlook, gain_from, &trial)
                              : -INFINITY;
            if (gain - 1e-9 * fabs(gain) > best) {
                best = gain;
                *move = trial;
            }
            Time offset = trial.copy.start - problem->window.start;
            move_start_at(problem, &trial,
                          time_min(problem->window.start + time_floor(offset, stride) + stride,
                                   next_copy_end(schedule, &trial)));
        }
    }
    return best;
}
