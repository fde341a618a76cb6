/* Runs a program that the agent's own settings name: JSON in, no shell, and a time limit. */
#pragma once

#include "common/host/address.h"

/*
 * True if it exits with 0; `output`, which may be NULL, then has what it printed. It is ended with
 * all its children at the time limit, or with ERROR_CANCELLED once a file appears at `stop_path`,
 * which may be NULL.
 */
bool hook_run(const Hook *hook, const json_t *input, const char *stop_path, Buffer *output,
              Error *error);
/* POSTs the input, whose "id" is its Idempotency-Key. Only a 2xx is a success. */
bool webhook_post(const char *url, const json_t *input, double timeout_s, Error *error);
