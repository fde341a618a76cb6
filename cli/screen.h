/* The whole terminal, for a view that redraws itself. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

bool screen_is_available(void);
/* From here on, `q` or a signal puts the terminal back as it was and ends the process. */
void screen_take_over(void);

/* What goes to standard output between these two replaces the screen. The first gives its lines. */
size_t screen_begin_frame(void);
void screen_end_frame(void);
/* Ends early if the screen needs drawing again, as after a change of size. */
void screen_wait(double seconds);
