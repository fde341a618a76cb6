/* Man pages and bash completion, written at build time from a program's table of commands. */
#pragma once

#include "common/console/command.h"
#include "common/text.h"

/* A program with no commands of its own, such as headroomd, has one whose name is "". */
static inline const Command *only_command(const Program *program)
{
    return *program->commands[0]->name ? NULL : program->commands[0];
}

/* `closing` is the roff of its last sections, such as FILES. */
void man_program_page(Buffer *page, const Program *program, const char *date, const char *closing);
void man_command_page(Buffer *page, const Program *program, const Command *command,
                      const char *date);

/* `pattern` is completion.bash, whose blanks this fills in. */
void completion_script(Buffer *script, const Program *program, const char *pattern);
