/* A site's "automation": what the server may do by itself, and when. docs/execution.md has more. */
#pragma once

#include "common/document.h"
#include "common/plan.h"

typedef enum { MODE_ADVISE, MODE_APPROVE, MODE_AUTOMATIC, MODE_COUNT } Mode;

extern const char *const mode_names[MODE_COUNT];

/* It opens on each of its days, and may run past midnight. */
typedef struct {
    unsigned days; /* bit 0 is Monday */
    Time from, to; /* seconds after midnight */
} ChangeWindow;

typedef struct {
    Mode modes[ACTION_KINDS];
    ChangeWindow *windows; /* with none, a move may start at any time */
    size_t window_count;
    char *time_zone; /* of the windows; NULL is UTC */
    double max_moves;
    bool states_max_moves;         /* only then do plans count it */
    Time replan_every, missed_for; /* 0 is never */
    Time lease;
    bool second_person; /* whoever asked for a plan may not approve it */
} Automation;

#define AUTOMATION_DEFAULTS                                                                        \
    {                                                                                              \
        .modes = {MODE_APPROVE, MODE_APPROVE, MODE_APPROVE}, .max_moves = 1, .replan_every = DAY,  \
        .missed_for = 15 * MINUTE, .lease = MINUTE                                                 \
    }

ReadValue read_automation;
void automation_free(Automation *automation);

/* The seconds until a move may start, which is 0 inside a window. `local` is the zone's clock. */
Time change_window_wait(const Automation *automation, Time local);
