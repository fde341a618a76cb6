/* Why each action is there, in plain words. A saving is against the same plan without it. */
#pragma once

#include "planner/advisor/verdict.h"

/* Each is to be freed. */
char *throttle_reason(const Verdict *verdict, size_t tenant, size_t pool);
char *move_reason(const Verdict *verdict, size_t index);
/* Also gives the worth of an hour of missed goals at which it pays for itself, or NaN. */
char *purchase_reason(const Verdict *verdict, size_t index, bool real_money, double *break_even);
