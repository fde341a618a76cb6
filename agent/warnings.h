/* Notices settings that look right and do not work: a wrong device, or a limit with no effect. */
#pragma once

#include "agent/host.h"

/* After each round of samples. */
void warnings_update(Host *host);
