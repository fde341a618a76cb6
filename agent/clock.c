#include "agent/clock.h"

#include <math.h>

#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"

#define JUMP_S 2.0 /* less is drift being corrected, or a leap second */

void clock_hear(Clock *clock, double server_s, double at_s)
{
    if (!isnan(server_s))
        clock->server_offset_s = server_s - at_s;
}

static void add_stretch(Clock *clock, double from_s, double to_s)
{
    unsigned at = clock->jumps++ % STRETCHES_KEPT;
    clock->stretches[at].from_s = from_s;
    clock->stretches[at].to_s = to_s;
}

/* The first reading is a jump from nowhere. */
static void note_jump(Clock *clock, double from_s, double to_s)
{
    if (clock->since_s != 0)
        add_stretch(clock, clock->since_s, from_s);
    clock->since_s = to_s;
}

/* A line for each stretch, oldest first. */
void clock_save(const Clock *clock, double now_s, const char *path)
{
    AUTO(buffer_free) Buffer text = {0};
    Clock ended = *clock;
    note_jump(&ended, now_s, 0);
    for (unsigned i = 0; i < STRETCHES_KEPT; i++) {
        unsigned at = (ended.jumps + i) % STRETCHES_KEPT;
        buffer_format(&text, "%.3f %.3f\n", ended.stretches[at].from_s, ended.stretches[at].to_s);
    }
    file_replace(path, text.data, text.length, false, &(Error){0});
}

void clock_load(Clock *clock, const char *path)
{
    AUTO(buffer_free) Buffer text = {0};
    char *rest = file_read(path, &text, &(Error){0}) ? text.data : NULL;
    for (unsigned i = 0; rest && i < STRETCHES_KEPT; i++) {
        double from_s = strtod(rest, &rest);
        add_stretch(clock, from_s, strtod(rest, &rest));
    }
}

bool clock_has_given(const Clock *clock, double time_s)
{
    for (size_t i = 0; i < STRETCHES_KEPT; i++)
        if (time_s >= clock->stretches[i].from_s && time_s <= clock->stretches[i].to_s)
            return true;
    return false;
}

double clock_read(Clock *clock, double wall_s, double monotonic_s)
{
    double offset_s = wall_s - monotonic_s, server_s = clock->server_offset_s;
    bool follows = server_s == 0 || fabs(offset_s - clock->offset_s) < JUMP_S ||
                   fabs(offset_s - server_s) < fabs(clock->offset_s - server_s);
    if (!follows && !clock->is_apart)
        log_line("this host's clock has jumped by %.0f s, and the server's has not; samples keep "
                 "to the earlier time",
                 offset_s - clock->offset_s);
    if (follows && fabs(offset_s - clock->offset_s) >= JUMP_S)
        note_jump(clock, monotonic_s + clock->offset_s, wall_s);
    clock->is_apart = !follows;
    clock->offset_s = follows ? offset_s : clock->offset_s;
    return monotonic_s + clock->offset_s;
}
