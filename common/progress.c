#include "common/progress.h"

#include "common/threads.h"

Progress progress_within(Progress progress, double seconds)
{
    progress.deadline_s = seconds > 0 ? monotonic_seconds() + seconds : 0;
    return progress;
}

bool progress_is_late(const Progress *progress)
{
    return progress && progress->deadline_s > 0 && monotonic_seconds() >= progress->deadline_s;
}
