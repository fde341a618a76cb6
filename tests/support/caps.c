#include "tests/support/caps.h"

#include <sys/resource.h>
#include <unistd.h>

#include "tests/support/support.h"

enum { IS_SANITIZED = sizeof SANITIZER_RUNTIME > 1 };
enum { SANITIZER_MEBIBYTES = 256, SANITIZER_SLOWNESS = 4 };

void caps_prepare(size_t mebibytes)
{
    const char *options = getenv("ASAN_OPTIONS");
    setenv("ASAN_OPTIONS",
           text_of("%s:quarantine_size_mb=16:hard_rss_limit_mb=%zu", options ? options : "",
                   mebibytes + SANITIZER_MEBIBYTES),
           1);
    setenv("MALLOC_ARENA_MAX", "1", 1); /* or each thread reserves addresses of its own */
}

void caps_impose(pid_t process, size_t mebibytes, unsigned seconds)
{
    rlim_t pages = strtoull(text_in(text_of("/proc/%d/statm", (int)process)), NULL, 10);
    rlim_t bytes = pages * (rlim_t)getpagesize() + (mebibytes << 20);
    rlim_t time = (rlim_t)seconds * (IS_SANITIZED ? SANITIZER_SLOWNESS : 1);
    cr_assert(pages && prlimit(process, RLIMIT_CPU, &(struct rlimit){time, time}, NULL) == 0);
    cr_assert(IS_SANITIZED ||
              prlimit(process, RLIMIT_AS, &(struct rlimit){bytes, bytes}, NULL) == 0);
}
