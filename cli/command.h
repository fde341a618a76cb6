/* A command is a Command in a file of commands/, and one row in commands/commands.c. */
#pragma once

#include "common/error.h"

typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* what follows it, such as "DURATION"; NULL for a switch */
    const char *help;
} Option;

typedef struct {
    const char *name, *value; /* a switch's value is "" */
} GivenOption;

typedef struct {
    const char **operands;
    GivenOption *options; /* in the order given; one may repeat */
    size_t operand_count, option_count;
} Arguments;

typedef struct {
    const char *name;
    const char *operands; /* for the usage line, such as "[SITE]" */
    size_t least_operands, most_operands;
    const char *summary;   /* one line */
    const char *details;   /* for --help */
    const char *examples;  /* one on each line */
    const Option *options; /* ends with {0}; NULL if it has only the shared ones */
    bool (*run)(const Arguments *arguments, Error *error);
} Command;

/* Every command takes --json, --server, --token-file and --help. */
extern const Option shared_options[];
extern const Command *const commands[]; /* ends with NULL */

bool arguments_parse(const Command *command, int argc, char **argv, Arguments *arguments,
                     Error *error);
/* The last value given, or NULL. */
const char *argument(const Arguments *arguments, const char *name);
void arguments_free(Arguments *arguments);
