/* Sends the server the history that Prometheus already has. */
#pragma once

#include "agent/settings.h"

/* `since` is a duration or a time. With `dry_run` it prints the samples as CSV instead. */
bool backfill(const Settings *settings, const char *since, bool dry_run, Error *error);
