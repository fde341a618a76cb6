/* Maestro's port allocator. A port is a gate that a workload goes through. */
#pragma once

#include <stddef.h>

/*
 * Its equation 4: a workload's bound at one port, from its demand there and at all of them. It
 * rounds up, and leaves an idle port 1, so the sum can be above `bound`.
 */
double port_concurrency(double bound, double demand, double all_demand, size_t ports);
