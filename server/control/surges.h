/* SMART's unexpected mode on the server: it follows the verdicts, and proposes plans. */
#pragma once

#include "server/chore.h"
#include "server/control/outlook.h"

/* Starts with only `replanning` set. */
typedef struct {
    Chore *replanning; /* woken for each plan, which it may approve */
    Outlook outlook;
    json_t *seen; /* by pool: the time of the last verdict that was accounted for */
} Surges;

ChoreStep surges_step; /* its context is a Surges */
void surges_free(Surges *surges);
