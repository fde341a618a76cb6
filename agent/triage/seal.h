/* HMAC-SHA256. */
#pragma once

#include <stddef.h>

enum { SEAL_BYTES = 32 };

typedef struct {
    unsigned char bytes[SEAL_BYTES];
} Seal;

Seal seal_of(const char *key, const char *text, size_t length);
