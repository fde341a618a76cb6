/*
 * Caps on memory and processor time, which end a program that passes them, however busy the machine
 * is. ASan reserves terabytes of addresses, so under it the cap is on resident memory instead.
 */
#pragma once

#include <sys/types.h>

/* Before any program is started. */
void caps_prepare(size_t mebibytes);
/* So much more than it has mapped now, and so many seconds in all. Its later children inherit both.
 */
void caps_impose(pid_t process, size_t mebibytes, unsigned seconds);
