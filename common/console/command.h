/* A program of several commands, each with its options and its help. */
#pragma once

#include "common/json.h"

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
    const char *summary;   /* one line; NULL for one that only the program itself runs */
    const char *details;   /* for --help */
    const char *examples;  /* one on each line */
    const Option *options; /* ends with {0}; NULL if it has only the shared ones */
    bool (*run)(const Arguments *arguments, Error *error);
    /* For completion: the words that the first operand may be. Ends with NULL; NULL if any. */
    const char *const *choices;
} Command;

typedef struct {
    const char *name, *purpose;
    const char *examples;           /* one on each line */
    const Command *const *commands; /* ends with NULL */
    const Option *shared_options;   /* which every command takes; "help" is one */
} Program;

/* Runs the command that the arguments name, and gives the exit status. */
int program_main(const Program *program, int argc, char **argv);
void command_print_help(const Program *program, const Command *command);

bool arguments_parse(const Program *program, const Command *command, int argc, char **argv,
                     Arguments *arguments, Error *error);
/* The last value given, or NULL. */
const char *argument(const Arguments *arguments, const char *name);
void arguments_free(Arguments *arguments);

/* With --json, prints the result and returns true; the caller prints for people otherwise. */
bool printed_as_json(const Arguments *arguments, const json_t *result);
