#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/console/command.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/text.h"

static void print_examples(FILE *out, const char *examples)
{
    fputs("\nExamples:\n", out);
    for (const char *line = examples; *line; line = text_next_line(line))
        fprintf(out, "  %.*s\n", (int)strcspn(line, "\n"), line);
}

static void print_overview(const Program *program, FILE *out)
{
    const char *name = program->name;
    fprintf(out, "%s\n\nUsage: %s COMMAND [ARGUMENTS]\n\nCommands:\n", program->purpose, name);
    for (const Command *const *command = program->commands; *command; command++)
        if ((*command)->summary)
            fprintf(out, "  %-10s%s\n", (*command)->name, (*command)->summary);
    print_examples(out, program->examples);
    fprintf(out,
            "\n\"%s COMMAND --help\" describes one command; \"%s --version\" gives the version.\n",
            name, name);
}

static void print_options(const Option *options)
{
    for (const Option *option = options; option && option->name; option++)
        printf("  %-22s %s\n",
               phrase("--%s %s", option->name, option->value ? option->value : "").text,
               option->help);
}

void command_print_help(const Program *program, const Command *command)
{
    printf("Usage: %s %s%s%s%s[OPTIONS]\n\n%s\n\nOptions:\n", program->name, command->name,
           *command->name ? " " : "", command->operands, *command->operands ? " " : "",
           command->details);
    print_options(command->options);
    print_options(program->shared_options);
    print_examples(stdout, command->examples);
}

static const Command *find_command(const Program *program, const char *name, Error *error)
{
    AUTO_FREE const char **known = NULL;
    size_t count = 0;
    for (const Command *const *command = program->commands; *command; command++) {
        if (text_equal((*command)->name, name))
            return *command;
        PUSH(known, count, (*command)->name);
    }
    const char *nearest = text_nearest(name, known, count);
    error_set(error, ERROR_BAD_INPUT, "unknown command \"%s\"", name);
    if (nearest)
        error_set_hint(error, "did you mean \"%s\"?", nearest);
    else
        error_set_hint(error, "the command comes first; \"%s --help\" lists them", program->name);
    return NULL;
}

static bool run(const Program *program, int argc, char **argv, Error *error)
{
    bool wants_help =
        text_equal(argv[0], "help") || text_equal(argv[0], "--help") || text_equal(argv[0], "-h");
    if (text_equal(argv[0], "--version")) {
        printf("%s " HEADROOM_VERSION "\n", program->name);
        return true;
    }
    if (wants_help && argc == 1) {
        print_overview(program, stdout);
        return true;
    }
    const Command *command = find_command(program, argv[wants_help], error);
    AUTO(arguments_free) Arguments arguments = {0};
    if (!command ||
        (!wants_help && !arguments_parse(program, command, argc - 1, argv + 1, &arguments, error)))
        return false;
    if (!wants_help && !argument(&arguments, "help"))
        return command->run(&arguments, error);
    command_print_help(program, command);
    return true;
}

int program_main(const Program *program, int argc, char **argv)
{
    if (argc < 2) {
        print_overview(program, stderr);
        return 2;
    }
    Error error = {0};
    bool done = run(program, argc - 1, argv + 1, &error);
    progress_clear();
    if (done && (fflush(stdout) != 0 || ferror(stdout)))
        done = fail(&error, "cannot write the result: %s", strerror(errno));
    return done ? 0 : error_report(&error, program->name);
}

bool printed_as_json(const Arguments *arguments, const json_t *result)
{
    progress_clear();
    if (argument(arguments, "json"))
        json_print(stdout, result);
    return argument(arguments, "json") != NULL;
}
