#include <ctype.h>
#include <string.h>

#include "common/memory.h"
#include "packaging/manual/manual.h"

/* What completes a placeholder that holds one of these words. */
static const struct {
    const char *word, *offer;
} paths[] = {
    {"FOLDER", "<folder>"}, {"DIR", "<folder>"},   {"FILE", "<file>"},  {"PATH", "<file>"},
    {"SITE", "<file>"},     {"SAMPLES", "<file>"}, {"LOADS", "<file>"}, {"JSON", "<file>"},
    {"SOCKET", "<file>"},   {"GATE", "<file>"},
};

/* Inside single quotes. */
static void add_word(Buffer *script, const char *word)
{
    for (; *word; word++)
        buffer_add(script, *word == '\'' ? "'\\''" : (char[]){*word, '\0'});
    buffer_add(script, " ");
}

/* One quoted word of bash: the alternatives of "a|b", or the kind of path, or nothing. */
static void add_offer(Buffer *script, const char *placeholder)
{
    AUTO_FREE char *words = copy_text(strchr(placeholder, '|') ? placeholder : "");
    buffer_add(script, "'");
    for (char *rest = words, *word; (word = strsep(&rest, "[|]"));)
        if (*word && !isupper((unsigned char)*word))
            add_word(script, word);
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (strstr(placeholder, paths[i].word)) {
            add_word(script, paths[i].offer);
            break;
        }
    }
    buffer_add(script, "'");
}

static void add_options(Buffer *script, const Option *options)
{
    for (const Option *option = options; option && option->name; option++) {
        buffer_format(script, "        options+=(--%s)", option->name);
        if (option->value) {
            buffer_format(script, " values[--%s]=", option->name);
            add_offer(script, option->value);
        }
        buffer_add(script, "\n");
    }
}

static void add_operands(Buffer *script, const Command *command)
{
    AUTO_FREE char *placeholders = copy_text(command->operands);
    char *rest = *placeholders ? placeholders : NULL;
    buffer_add(script, "        operands=( ");
    if (command->choices) {
        strsep(&rest, " ");
        buffer_add(script, "'");
        for (const char *const *choice = command->choices; *choice; choice++)
            add_word(script, *choice);
        buffer_add(script, "' ");
    }
    for (const char *placeholder; (placeholder = strsep(&rest, " "));) {
        add_offer(script, placeholder);
        buffer_add(script, " ");
    }
    buffer_format(script, ") repeats=%s\n", strstr(command->operands, "...") ? "true" : "false");
}

static void add_cases(Buffer *script, const Program *program)
{
    for (const Command *const *command = program->commands; *command; command++) {
        if (!(*command)->summary)
            continue;
        buffer_format(script, "    '%s')\n", (*command)->name);
        add_operands(script, *command);
        add_options(script, (*command)->options);
        add_options(script, program->shared_options);
        buffer_add(script, "        ;;\n");
    }
}

static void add_command_names(Buffer *script, const Program *program)
{
    for (const Command *const *command = program->commands; *command; command++)
        if ((*command)->summary && *(*command)->name)
            add_word(script, (*command)->name);
}

static void add_program_name(Buffer *script, const Program *program)
{
    buffer_add(script, program->name);
}

void completion_script(Buffer *script, const Program *program, const char *pattern)
{
    static const struct {
        const char *mark;
        void (*add)(Buffer *script, const Program *program);
    } blanks[] = {{"PROGRAM", add_program_name},
                  {"@COMMANDS@", add_command_names},
                  {"    # @CASES@\n", add_cases}};
    while (*pattern) {
        size_t i = 0;
        while (i < COUNT_OF(blanks) && !text_starts_with(pattern, blanks[i].mark))
            i++;
        if (i == COUNT_OF(blanks)) {
            buffer_append(script, pattern++, 1);
        } else {
            blanks[i].add(script, program);
            pattern += strlen(blanks[i].mark);
        }
    }
}
