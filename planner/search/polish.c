#include "planner/search/polish.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/review.h"
#include "planner/advisor/rules.h"

/*
 * A copy that lies within the old one holds space on neither pool for longer, so only its bandwidth
 * and its own start need checking.
 */
static double loss_with(Search *search, Schedule *schedule, size_t index, Move trial)
{
    Move *move = &schedule->moves[index], old = *move;
    if (trial.copy.start < old.copy.start || trial.copy.end > old.copy.end)
        return INFINITY;
    move->bytes_per_second = 0;
    bool is_legal = rules_allow_copy(schedule, &trial);
    *move = trial;
    double loss = is_legal && rules_allow_move(schedule, index)
                      ? pools_loss(search, schedule, (size_t[]){old.from, old.to}, 2, old.copy)
                      : INFINITY;
    *move = old;
    return loss;
}

static void shorten(Search *search, Schedule *schedule, size_t index)
{
    const Move old = schedule->moves[index];
    Move best = old;
    double slack = 1e-9 * search->problem->max_utility;
    double least = loss_with(search, schedule, index, old) + 2 * slack;
    for (size_t i = 0; i < 2 * COPY_SPEEDS && least > slack; i++) {
        Move trial = move_at_speed(schedule, old, copy_speeds[i / 2], old.copy.start);
        /* A group starts as one. */
        if (i % 2 && !tenant_moves_alone(&search->problem->tenants[old.tenant]))
            continue;
        if (i % 2)

            move_start_at(schedule->problem, &trial,
                          old.copy.start + old.copy.end - trial.copy.end);
        double loss = loss_with(search, schedule, index, trial);
        if (loss < least - slack) {
            least = loss;
            best = trial;
        }
    }
    schedule->moves[index] = best;
}

void polish(Search *search, Schedule *schedule)
{
    review_moves(search, schedule, known_or(search->problem->site->advisor.threshold, 0));
    for (size_t i = 0; i < schedule->move_count && search_goes_on(search); i++)
        shorten(search, schedule, i);
    schedule_sort_moves(schedule);
    schedule_drop_unused(schedule);
}
