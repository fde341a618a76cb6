/*
 * Entry points into our own parsers, each of which checks what must hold for any input at all.
 * scripts/fuzz drives them with libFuzzer, and properties.c with seeded mutations.
 */
#pragma once

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/site.h"

/* Gives the input, which ends in a NUL, to each parser of a group. True if any accepted it. */
typedef bool Probing(const Buffer *input);

typedef struct {
    const char *name; /* also of its folder in seeds/ */
    Probing *run;
} FuzzTarget;

Probing fuzz_site, fuzz_units, fuzz_import, fuzz_kernel, fuzz_api, fuzz_messages, fuzz_settings;

const FuzzTarget *fuzz_target_named(const char *name); /* or NULL */
bool fuzz_run(const FuzzTarget *target, const void *bytes, size_t length);

#define REQUIRE(condition) ((condition) ? (void)0 : property_fails(__FILE__, __LINE__, #condition))
_Noreturn void property_fails(const char *file, int line, const char *condition);

/* Gives `accepted`. A refusal must be for bad input, and say why. It clears the error. */
bool explained(bool accepted, Error *error);
static inline bool is_amount_or_unknown(double figure)
{
    return isnan(figure) || (isfinite(figure) && figure >= 0);
}

/* Pools "a" and "b", and workloads "db" and "backup". */
void fixed_site(Site *site);
char *fuzz_folder(void); /* it lasts as long as the process */
/* Writes a file there, and gives its path, to be freed. */
char *fuzz_file(const char *name, const char *bytes, size_t length);
