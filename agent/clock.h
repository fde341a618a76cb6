/*
 * The time that samples carry. It is the host's, but does not follow a jump of that unless the
 * server bears it out: a second run through the same minutes would overwrite the first's samples.
 */
#pragma once

#include <stdbool.h>

enum { STRETCHES_KEPT = 8 };

/* Starts as {0}. Each offset is a time of day less monotonic_seconds. */
typedef struct {
    double offset_s;
    double server_offset_s; /* 0 until the server has been heard */
    bool is_apart;          /* from the host's */
    double since_s;         /* the time that it gave just after its last jump */
    struct {
        double from_s, to_s;
    } stretches[STRETCHES_KEPT]; /* that it ran through between earlier jumps */
    unsigned jumps;
} Clock;

/* The server gave that time of day, or NaN, at about `at_s`. */
void clock_hear(Clock *clock, double server_s, double at_s);
/* From the host's two clocks, read together. */
double clock_read(Clock *clock, double wall_s, double monotonic_s);
/* Whether it gave this time before a jump or a restart, as when all the site's clocks are set back.
 */
bool clock_has_given(const Clock *clock, double time_s);
/* What it has given up to `now_s`, for the agent's next run. Neither minds a failure. */
void clock_save(const Clock *clock, double now_s, const char *path);
void clock_load(Clock *clock, const char *path);
