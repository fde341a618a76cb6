#include "actuators/gate/threads_option.h"

#include <stdlib.h>
#include <string.h>

enum { NBDKIT_DEFAULT = 16 };

unsigned threads_option_in(const Buffer *command_line)
{
    unsigned long threads = 0;
    for (size_t at = 0, next; at < command_line->length; at = next) {
        const char *word = command_line->data + at;
        next = at + strlen(word) + 1;
        const char *value = text_starts_with(word, "--threads") ? word + strlen("--threads")
                            : text_starts_with(word, "-t")      ? word + strlen("-t")
                                                                : NULL;
        if (value && (*value || next < command_line->length))
            threads =
                strtoul(!*value ? command_line->data + next : value + (*value == '='), NULL, 0);
    }
    return threads ? (unsigned)threads : NBDKIT_DEFAULT;
}
