#include "planner/advisor/openings.h"

#include "common/memory.h"

static Time local_time(const PlanRequest *request, Time time)
{
    Time offset = 0;
    for (size_t i = 0; i < request->shift_count && (!i || request->shifts[i].from <= time); i++)
        offset = request->shifts[i].offset;
    return time + offset;
}

/* Windows open and close on the minute. A wait is cut to an hour, since the clock may shift in it.
 */
void openings_list(Problem *problem)
{
    const Automation *automation = &problem->site->automation;
    for (Time time = problem->window.start;
         automation->window_count && time < problem->window.end;) {
        Time wait = change_window_wait(automation, local_time(&problem->request, time));
        Time next = wait ? time_min(time + wait, time_floor(time, HOUR) + HOUR)
                         : time_floor(time, MINUTE) + MINUTE;
        size_t count = problem->opening_count;
        if (!wait && count && problem->openings[count - 1].end == time)
            problem->openings[count - 1].end = next;
        else if (!wait)
            PUSH(problem->openings, problem->opening_count, (Span){time, next});
        time = next;
    }
}

Time openings_next(const Problem *problem, Time time)
{
    if (!problem->site->automation.window_count)
        return time;
    size_t low = 0, high = problem->opening_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (problem->openings[middle].end <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low < problem->opening_count ? time_max(problem->openings[low].start, time)
                                        : END_OF_TIME;
}
