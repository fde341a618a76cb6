#include "planner/control/maestro/ports.h"

#include <math.h>

double port_concurrency(double bound, double demand, double all_demand, size_t ports)
{
    double share = all_demand > 0 ? demand / all_demand : 1 / (double)ports;
    return fmax(ceil(bound * share - 1e-9), 1);
}
