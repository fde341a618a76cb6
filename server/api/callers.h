/*
 * The tokens and cookies that have lately proved good, and how often each is used. It decides only
 * what a request may cost: whether it is allowed is still asked of the database each time.
 */
#pragma once

#include "common/names.h"
#include "server/store/tokens.h"

enum { DEFAULT_RATE = 2000, BURST_S = 10 };

typedef struct {
    Role role;
    double proved_s; /* throughout, by monotonic_seconds */
    double paid_until_s;
} Caller;

/* Starts with only the rate set. */
typedef struct {
    double rate; /* requests a second, for each */
    Names digests;
    Caller *items; /* by NameId */
    size_t count;
} Callers;

void callers_add(Callers *callers, const char *digest, Role role, double now_s);
/* NULL unless it has proved good lately. `digest` may be NULL. It lasts until the next is added. */
Caller *callers_find(const Callers *callers, const char *digest, double now_s);
/* Counts a request. False if that would be above the rate. */
bool callers_count(const Callers *callers, Caller *caller, double now_s);
void callers_free(Callers *callers);
