#include <string.h>

#include "common/console/command.h"
#include "common/memory.h"
#include "common/text.h"

/* A lone dash is not one, and nor is a negative number. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && (word[1] < '0' || word[1] > '9');
}

static const Option *find_option(const Program *program, const Command *command, const char *name,
                                 Error *error)
{
    const Option *const tables[] = {command->options, program->shared_options};
    AUTO_FREE const char **known = NULL;
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const Option *option = tables[i]; option && option->name; option++) {
            if (text_equal(option->name, name))
                return option;
            PUSH(known, count, option->name);
        }
    }
    const char *nearest = text_nearest(name, known, count);
    error_set(error, ERROR_BAD_INPUT, "%s has no option \"--%s\"", command->name, name);
    if (nearest)
        error_set_hint(error, "did you mean \"--%s\"?", nearest);
    else
        error_set_hint(error, "see \"%s %s --help\"", program->name, command->name);
    return NULL;
}

/* Reads the option at argv[*at], and moves `at` to its last word. */
static bool parse_option(const Program *program, const Command *command, int argc, char **argv,
                         int *at, Arguments *arguments, Error *error)
{
    AUTO_FREE char *name =
        copy_text(text_equal(argv[*at], "-h") ? "help" : argv[*at] + strspn(argv[*at], "-"));
    name[strcspn(name, "=")] = '\0';
    const Option *option = find_option(program, command, name, error);
    if (!option)
        return false;
    const char *equals = strchr(argv[*at], '=');
    if (equals && !option->value)
        return bad_input(error, "--%s takes no value", name);
    if (!equals && option->value && *at + 1 == argc)
        return bad_input(error, "--%s needs a value: --%s %s", name, name, option->value);
    const char *value = equals ? equals + 1 : option->value ? argv[++*at] : "";
    PUSH(arguments->options, arguments->option_count, (GivenOption){option->name, value});
    return true;
}

static bool check_operands(const Program *program, const Command *command,
                           const Arguments *arguments, Error *error)
{
    if (arguments->operand_count < command->least_operands)
        error_set(error, ERROR_BAD_INPUT, "%s needs %s", command->name, command->operands);
    else if (arguments->operand_count > command->most_operands)
        error_set(error, ERROR_BAD_INPUT, "%s does not expect \"%s\"", command->name,
                  arguments->operands[command->most_operands]);
    else
        return true;
    return hint(error, "see \"%s %s --help\"", program->name, command->name);
}

static bool check_formats(const Arguments *arguments, Error *error)
{
    static const char *const formats[] = {"json", "csv", "html"};
    const char *chosen = NULL;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (chosen && argument(arguments, formats[i]))
            return bad_input(error, "--%s and --%s cannot be used together", chosen, formats[i]);
        chosen = argument(arguments, formats[i]) ? formats[i] : chosen;
    }
    return true;
}

bool arguments_parse(const Program *program, const Command *command, int argc, char **argv,
                     Arguments *arguments, Error *error)
{
    bool options_ended = false;
    for (int at = 0; at < argc; at++) {
        if (options_ended || !is_option(argv[at]))
            PUSH(arguments->operands, arguments->operand_count, argv[at]);
        else if (text_equal(argv[at], "--"))
            options_ended = true;
        else if (!parse_option(program, command, argc, argv, &at, arguments, error))
            return false;
    }
    return check_formats(arguments, error) &&
           (argument(arguments, "help") || check_operands(program, command, arguments, error));
}

const char *argument(const Arguments *arguments, const char *name)
{
    for (size_t i = arguments->option_count; i > 0; i--)
        if (text_equal(arguments->options[i - 1].name, name))
            return arguments->options[i - 1].value;
    return NULL;
}

void arguments_free(Arguments *arguments)
{
    free(arguments->operands);
    free(arguments->options);
    *arguments = (Arguments){0};
}
