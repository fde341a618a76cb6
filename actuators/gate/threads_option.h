/* nbdkit neither tells a plugin how many threads a connection has, nor lets it ask for more. */
#pragma once

#include "common/text.h"

/* From nbdkit's command line, whose words each end in a NUL; or else its default. */
unsigned threads_option_in(const Buffer *command_line);
