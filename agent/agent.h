/* The daemon: samples on the interval, and makes the host what the server wants it to be. */
#pragma once

#include "agent/settings.h"

/* Until SIGTERM or SIGINT, when it lifts its limits. Moves go on, and are taken up at its return.
 */
bool agent_run(const Settings *settings, Error *error);
