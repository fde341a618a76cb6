#include "cli/command.h"

/* In the order of an administrator's day, which is the order of `headroom --help`. */
const Command *const commands[] = {
    NULL,
};
