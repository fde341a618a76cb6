/* Criterion's runner leaks some of its timers. Tests run in its workers, which are still checked.
 */
#include <errno.h>
#include <string.h>

int __lsan_is_turned_off(void);

int __lsan_is_turned_off(void)
{
    return strcmp(program_invocation_name, "boxfort-worker") != 0;
}
