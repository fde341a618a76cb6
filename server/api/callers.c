#include "server/api/callers.h"

#include <math.h>

#include "common/memory.h"

#define ROUNDING_S 1e-6
enum { REMEMBERED_S = MINUTE, MOST_REMEMBERED = 100000 };

void callers_add(Callers *callers, const char *digest, Role role, double now_s)
{
    if (callers->count == MOST_REMEMBERED)
        callers_free(callers);
    NameId id = names_add(&callers->digests, digest);
    if (id == callers->count)
        PUSH(callers->items, callers->count, (Caller){.paid_until_s = now_s});
    callers->items[id].role = role;
    callers->items[id].proved_s = now_s;
}

Caller *callers_find(const Callers *callers, const char *digest, double now_s)
{
    NameId id = digest ? names_find(&callers->digests, digest) : NO_NAME;
    return id != NO_NAME && now_s - callers->items[id].proved_s < REMEMBERED_S ? &callers->items[id]
                                                                               : NULL;
}

/* A token bucket, kept as the time at which it will be full again. */
bool callers_count(const Callers *callers, Caller *caller, double now_s)
{
    double until_s = fmax(caller->paid_until_s, now_s) + 1 / callers->rate;
    if (until_s > now_s + BURST_S + ROUNDING_S)
        return false;
    caller->paid_until_s = until_s;
    return true;
}

void callers_free(Callers *callers)
{
    names_free(&callers->digests);
    free(callers->items);
    *callers = (Callers){.rate = callers->rate};
}
