/*
 * Debian 12's nbdkit, 1.32.5, can abort when a client dies while replies to it are being sent. That
 * would stop every volume. This catches that one assertion, and gives up only its connection, whose
 * threads then sleep for good. With an nbdkit that lacks the fault, it never acts.
 */
#pragma once

/*
 * `abandon` gets each such connection's handle, which nbdkit will never close. Nor can nbdkit end
 * by itself from then on, so the process is ended a moment after `wait_for_shutdown` returns.
 */
void hangups_guard(void (*abandon)(void *handle), void (*wait_for_shutdown)(void));
void hangups_stop_guarding(void);
/* Says whose connection the calling thread works for. */
void hangups_note_thread(void *handle);
