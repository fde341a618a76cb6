#include "agent/clock.h"

#include <math.h>

#include "common/log.h"

#define JUMP_S 2.0 /* less is drift being corrected, or a leap second */

void clock_hear(Clock *clock, double server_s, double at_s)
{
    if (!isnan(server_s))
        clock->server_offset_s = server_s - at_s;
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
    clock->is_apart = !follows;
    clock->offset_s = follows ? offset_s : clock->offset_s;
    return monotonic_s + clock->offset_s;
}
