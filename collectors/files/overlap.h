/* Which of a file's names count the same I/O again: partitions, layers over disks, and totals. */
#pragma once

#include "collectors/files/format.h"

/* Takes their rows back out of the harvest, and says so. It fails where it cannot tell. */
bool overlap_withdraw(Source *source, Error *error);
/* Such as "Total" or "Average". */
bool names_a_summary(const char *name);
