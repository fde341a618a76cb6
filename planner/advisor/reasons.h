/* Why each action is there, in plain words. A saving is against the same plan without it. */
#pragma once

#include "planner/advisor/verdict.h"

typedef struct {
    char *text;        /* to be freed */
    double saves;      /* NaN if it is there to keep a rule */
    double break_even; /* of a purchase: the worth of an hour of missed goals at which it pays; or
                          NaN */
} Reason;

Reason throttle_reason(const Verdict *verdict, size_t tenant, size_t pool);
Reason move_reason(const Verdict *verdict, size_t index);
Reason purchase_reason(const Verdict *verdict, size_t index, bool real_money);
