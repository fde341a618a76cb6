/* What libFuzzer calls. FUZZ_TARGET names the target; scripts/fuzz sets it. */
#include "tests/fuzz/targets/targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    const FuzzTarget *target = fuzz_target_named(getenv("FUZZ_TARGET"));
    REQUIRE(target);
    fuzz_run(target, bytes, length);
    return 0;
}
