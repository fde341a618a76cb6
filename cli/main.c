#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "cli/terminal.h"
#include "common/memory.h"
#include "common/text.h"

static void print_overview(FILE *out)
{
    fputs("Headroom says what to throttle, move or buy on shared storage, and when.\n\n"
          "Usage: headroom COMMAND [ARGUMENTS]\n\nCommands:\n",
          out);
    for (const Command *const *command = commands; *command; command++)
        fprintf(out, "  %-10s%s\n", (*command)->name, (*command)->summary);
    fputs("\nExamples:\n"
          "  headroom plan site.yaml --window 30d --budget 20000    # needs no server\n"
          "  headroom apply site.yaml && headroom import history.csv && headroom plan\n\n"
          "\"headroom COMMAND --help\" describes one command; \"headroom --version\" gives the "
          "version.\n",
          out);
}

static void print_options(const Option *options)
{
    for (const Option *option = options; option && option->name; option++)
        printf("  %-22s %s\n",
               phrase("--%s %s", option->name, option->value ? option->value : "").text,
               option->help);
}

static void print_help(const Command *command)
{
    printf("Usage: headroom %s %s%s[OPTIONS]\n\n%s\n\nOptions:\n", command->name, command->operands,
           *command->operands ? " " : "", command->details);
    print_options(command->options);
    print_options(shared_options);
    puts("\nExamples:");
    for (const char *line = command->examples; *line;) {
        int length = (int)strcspn(line, "\n");
        printf("  %.*s\n", length, line);
        line += length + (line[length] == '\n');
    }
}

static const Command *find_command(const char *name, Error *error)
{
    AUTO_FREE const char **known = NULL;
    size_t count = 0;
    for (const Command *const *command = commands; *command; command++) {
        if (text_equal((*command)->name, name))
            return *command;
        PUSH(known, count, (*command)->name);
    }
    const char *nearest = text_nearest(name, known, count);
    error_set(error, ERROR_BAD_INPUT, "unknown command \"%s\"", name);
    if (nearest)
        error_set_hint(error, "did you mean \"%s\"?", nearest);
    else
        error_set_hint(error, "the command comes first; \"headroom --help\" lists them");
    return NULL;
}

static bool run(int argc, char **argv, Error *error)
{
    bool wants_help =
        text_equal(argv[0], "help") || text_equal(argv[0], "--help") || text_equal(argv[0], "-h");
    if (text_equal(argv[0], "--version")) {
        puts("headroom " HEADROOM_VERSION);
        return true;
    }
    if (wants_help && argc == 1) {
        print_overview(stdout);
        return true;
    }
    const Command *command = find_command(argv[wants_help], error);
    AUTO(arguments_free) Arguments arguments = {0};
    if (!command ||
        (!wants_help && !arguments_parse(command, argc - 1, argv + 1, &arguments, error)))
        return false;
    if (!wants_help && !argument(&arguments, "help"))
        return command->run(&arguments, error);
    print_help(command);
    return true;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return 2;
    }
    Error error = {0};
    bool done = run(argc - 1, argv + 1, &error);
    progress_clear();
    if (done && (fflush(stdout) != 0 || ferror(stdout)))
        done = fail(&error, "cannot write the result: %s", strerror(errno));
    return done ? 0 : error_report(&error, "headroom");
}
