#include "common/views/axis.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/html.h"

enum { LABEL_WIDTH = 96, LABEL_DROP = 17 };

double frame_x(const Frame *frame, Time time)
{
    double share = (double)(time - frame->start) / (double)time_max(frame->end - frame->start, 1);
    return frame->left + clamp(share, 0, 1) * (frame->right - frame->left);
}

static Time tick_step(const Frame *frame)
{
    static const Time steps[] = {MINUTE,      2 * MINUTE, 5 * MINUTE, 15 * MINUTE,
                                 30 * MINUTE, HOUR,       3 * HOUR,   6 * HOUR,
                                 12 * HOUR,   DAY,        2 * DAY,    4 * DAY};
    double least = (double)(frame->end - frame->start) * LABEL_WIDTH / (frame->right - frame->left);
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        if ((double)steps[i] >= least)
            return steps[i];
    return time_ceil((Time)least, WEEK);
}

void axis_draw(Buffer *page, const Frame *frame)
{
    Time step = tick_step(frame);
    for (Time time = time_ceil(frame->start, time_min(step, DAY)); time <= frame->end;
         time += step) {
        double x = frame_x(frame, time);
        html_add(page,
                 "<path class=\"rule\" d=\"M%.1f %.1fV%.1f\"/>"
                 "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>",
                 x, frame->top, frame->bottom + 4, x, frame->bottom + LABEL_DROP,
                 x > frame->right - LABEL_WIDTH / 4.0 ? "end" : "middle",
                 brief_moment_phrase(time, frame->end - frame->start).text);
    }
}
