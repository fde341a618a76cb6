#include "planner/control/maestro/ports.h"

#include "tests/support/support.h"

Test(ports, a_bound_is_divided_by_demand_rounded_up_and_never_shuts_a_port)
{
    cr_assert_eq(port_concurrency(16, 30, 40, 2), 12);
    cr_assert_eq(port_concurrency(16, 1, 3, 2), 6);
    cr_assert_eq(port_concurrency(16, 0, 40, 2), 1);
    cr_assert_eq(port_concurrency(16, 0, 0, 4), 4);
    cr_assert_eq(port_concurrency(10, 0.1 + 0.2, 1, 2), 3);
}
