/* Where webhooks go. A URL often holds a secret, so only its label is ever shown. */
#pragma once

#include "common/error.h"

/* Each takes a thread and a connection to the database. */
enum { MOST_RECEIVERS = 8 };

typedef struct {
    char *url;
    char *digest; /* what the database knows it by */
    char *label;  /* its host, and the start of its digest */
} Receiver;

/* Starts as {0}. */
typedef struct {
    Receiver items[MOST_RECEIVERS];
    size_t count;
} Receivers;

/* One that it has already is passed over. No error quotes the URL. */
bool receivers_add(Receivers *receivers, const char *url, Error *error);
void receivers_free(Receivers *receivers);
