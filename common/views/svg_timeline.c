#include <math.h>

#include "common/memory.h"
#include "common/names.h"
#include "common/numbers.h"
#include "common/views/axis.h"
#include "common/views/html.h"
#include "common/views/svg.h"

enum { WIDTH = 1100, NAMES_WIDTH = 250, ROW = 26, BAR = 14, MOST_ROWS = 40, LONGEST_LABEL = 34 };

static char *label_of(const Action *action)
{
    return action->kind == ACTION_MIGRATE ? format_text("move %s", action->workload)
                                          : action_phrase(action);
}

static void add_label(Buffer *page, const char *label, size_t row)
{
    size_t length = 0;
    for (size_t width = 0; label[length]; length++)
        if (((unsigned char)label[length] & 0xc0) != 0x80 && width++ == LONGEST_LABEL)
            break;
    AUTO_FREE char *cut = format_text("%.*s%s", (int)length, label, label[length] ? "…" : "");
    html_add(page, "<text class=\"name\" x=\"14\" y=\"%zu\">%s</text>", (row + 1) * ROW, cut);
}

static void add_bar(Buffer *page, const Frame *frame, const Action *action, size_t row)
{
    AUTO_FREE char *deed = action_phrase(action);
    double left = frame_x(frame, action->start), least = action->kind == ACTION_THROTTLE ? 1.5 : 6;
    html_add(page,
             "<rect class=\"%s\" x=\"%.1f\" y=\"%zu\" width=\"%.1f\" height=\"%zu\" rx=\"1\">"
             "<title>%s, %s</title></rect>",
             action_kind_names[action->kind], left, (row + 1) * ROW - BAR + 2,
             fmax(frame_x(frame, action->end) - left, least), (size_t)BAR, deed,
             span_phrase(action->start, action->end, frame->end - frame->start).text);
}

void svg_timeline(Buffer *page, const Plan *plan)
{
    AUTO(names_free) Names labels = {0};
    AUTO_FREE size_t *rows = NEW(size_t, plan->action_count);
    /* Purchases first, then moves, so that what is left out of a large plan is throttles. */
    for (ActionKind kind = 0; kind < ACTION_KINDS; kind++) {
        for (size_t i = 0; i < plan->action_count; i++) {
            AUTO_FREE char *label =
                plan->actions[i].kind == kind ? label_of(&plan->actions[i]) : NULL;
            rows[i] = label ? names_add(&labels, label) : rows[i];
        }
    }
    size_t shown = size_min(labels.count, MOST_ROWS);
    Frame frame = {plan->start, plan->end, NAMES_WIDTH, WIDTH - 16, 8, (double)(shown * ROW + 10)};
    html_add(page,
             "<div class=\"scroll\"><svg class=\"timeline\" viewBox=\"0 0 %zu %zu\" role=\"img\" "
             "aria-label=\"When each action runs\">",
             (size_t)WIDTH, (shown + 1) * ROW + 12);
    axis_draw(page, &frame);
    for (size_t row = 0; row < shown; row++)
        add_label(page, labels.text[row], row);
    for (size_t i = 0; i < plan->action_count; i++)
        if (rows[i] < shown)
            add_bar(page, &frame, &plan->actions[i], rows[i]);
    buffer_add(page, "</svg></div>\n");
    if (shown < labels.count)
        html_add(page, "<p class=\"faint\">The picture has the first %zu of %zu rows.</p>\n", shown,
                 labels.count);
}
