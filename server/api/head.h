/* As much of a request's line and headers as it takes to decide whether to read its body. */
#pragma once

#include "common/error.h"

enum { LARGEST_HEAD = 16 << 10, MOST_HEADERS = 200 };

/* Starts as {0}. A header that is absent is NULL. */
typedef struct {
    size_t length; /* with the empty line; 0 if that has yet to come */
    char *text;    /* which the next four point into */
    const char *method, *target, *authorization, *cookie;
    size_t body_bytes; /* as declared */
    bool is_chunked;
} Head;

/* From the bytes that have come so far. False if it is past a limit; libevent judges its syntax. */
bool head_read(const char *bytes, size_t length, Head *head, Error *error);
void head_free(Head *head);
