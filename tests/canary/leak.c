/* Leaks on purpose. `scripts/test --sanitize` requires that this fails, or no leak ever would. */
#include "tests/support/support.h"

Test(canary, leaks)
{
    for (int i = 0; i < 100; i++)
        cr_assert(format_text("lost %d", i)[0] == 'l');
}
