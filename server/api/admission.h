/* What a request may cost, from its head alone. docs/limits.md has the rules. */
#pragma once

#include "server/api/callers.h"
#include "server/api/door.h"
#include "server/api/lane.h"

enum { LARGEST_UPLOAD = 512 << 20, LARGEST_MESSAGE = 16 << 20 };

typedef struct {
    Lane lane; /* looks tokens up, and serves those who have none, so that they hold up no other */
    Callers callers;
    const char *admin_digest;
    Room uploads, samples, messages; /* apart, so that a backlog of samples delays no report */
} Admission;

void admission_start(Admission *admission, struct event_base *loop, const char *conninfo,
                     const char *admin_digest, double rate);
Judge admission_judge; /* with an Admission */
/* Learns from a job that has run whether its token is still good. */
void admission_note(Admission *admission, const Job *job);
