/* Something for webhooks to go to: an HTTP server on loopback, in a process of its own. */
#pragma once

#include "tests/support/support.h"

typedef struct {
    const char *url; /* its path is RECEIVER_SECRET */
    const char *name;
} TestReceiver;

#define RECEIVER_SECRET "/hooks/s3cr3t"

/* It answers 200 until it is told otherwise, and ends with the test. */
TestReceiver receiver_start(const char *name);
/* 0 takes requests and never answers them. A redirect is to itself. */
void receiver_answer(const TestReceiver *receiver, int status);
/* [{path, key, type, status, body}]: the requests so far, with the status that each got. */
json_t *receiver_requests(const TestReceiver *receiver);
/* The `event` of each that got this status, with a space after each. */
const char *receiver_events(const TestReceiver *receiver, int status);
