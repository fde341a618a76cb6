#include <ctype.h>
#include <string.h>

#include "common/memory.h"
#include "packaging/manual/manual.h"

/* Adds one character so that it prints as itself, and can be pasted. Gives its length in bytes. */
static size_t add_character(Buffer *page, const char *at)
{
    static const char *const escapes[128] = {
        ['\\'] = "\\e",  ['-'] = "\\-",   ['\''] = "\\(aq", ['`'] = "\\(ga",
        ['"'] = "\\(dq", ['~'] = "\\(ti", ['^'] = "\\(ha"};
    unsigned code = (unsigned char)*at;
    size_t length = 1;
    if (code < COUNT_OF(escapes)) {
        buffer_add(page, escapes[code] ? escapes[code] : (char[]){*at, '\0'});
        return length;
    }
    code &= code >= 0xf0 ? 0x07 : code >= 0xe0 ? 0x0f : 0x1f;
    for (; (at[length] & 0xc0) == 0x80; length++)
        code = code << 6 | (at[length] & 0x3f);
    buffer_format(page, "\\[u%04X]", code);
    return length;
}

/* Up to the end of the line. */
static void add_text(Buffer *page, const char *text)
{
    if (*text == '.')
        buffer_add(page, "\\&");
    while (*text && *text != '\n')
        text += add_character(page, text);
}

static void add_line(Buffer *page, const char *text)
{
    add_text(page, text);
    buffer_add(page, "\n");
}

/* The font is 'B' for what is typed as it stands, or 'I' for what the user fills in. */
static void add_in_font(Buffer *page, char font, const char *text)
{
    buffer_format(page, "\\f%c", font);
    add_text(page, text);
    buffer_add(page, "\\fR");
}

/* Prose is filled to the reader's width. Indented lines are a table, and stay as they are. */
static void add_prose(Buffer *page, const char *text)
{
    bool in_table = false, begun = false, after_blank = false;
    for (const char *line = text; *line; line = text_next_line(line)) {
        bool indented = *line == ' ';
        if (*line == '\n') {
            after_blank = true;
            continue;
        }
        if (after_blank || indented != in_table)
            buffer_format(page, "%s%s%s", in_table ? ".fi\n" : "", begun ? ".PP\n" : "",
                          indented ? ".nf\n" : "");
        add_line(page, line);
        in_table = indented, begun = true, after_blank = false;
    }
    buffer_add(page, in_table ? ".fi\n" : "");
}

static void add_heading(Buffer *page, const char *name, const char *summary, const char *date)
{
    Phrase title = phrase("%s", name);
    for (char *letter = title.text; *letter; letter++)
        *letter = (char)toupper(*letter);
    buffer_format(page, ".TH %s 1 %s \"Headroom " HEADROOM_VERSION "\" \"Headroom Manual\"\n",
                  title.text, date);
    buffer_add(page, ".nh\n.ad l\n.SH NAME\n");
    add_text(page, name);
    buffer_add(page, " \\- ");
    add_line(page, summary);
}

static void add_synopsis(Buffer *page, const char *typed, const char *operands)
{
    buffer_add(page, ".SH SYNOPSIS\n");
    add_in_font(page, 'B', typed);
    if (*operands) {
        buffer_add(page, " ");
        add_in_font(page, 'I', operands);
    }
    buffer_add(page, " [\\fIOPTIONS\\fR]\n");
}

static void add_options(Buffer *page, const Option *options)
{
    for (const Option *option = options; option && option->name; option++) {
        buffer_add(page, ".TP\n");
        add_in_font(page, 'B', phrase("--%s", option->name).text);
        if (option->value) {
            buffer_add(page, " ");
            add_in_font(page, 'I', option->value);
        }
        buffer_add(page, "\n");
        add_prose(page, option->help);
    }
}

static void add_examples(Buffer *page, const char *examples)
{
    if (!*examples)
        return;
    buffer_add(page, ".SH EXAMPLES\n.nf\n");
    for (const char *line = examples; *line; line = text_next_line(line))
        add_line(page, line);
    buffer_add(page, ".fi\n");
}

static void add_command(Buffer *page, const Program *program, const Command *command,
                        const char *typed)
{
    add_synopsis(page, typed, command->operands);
    buffer_add(page, ".SH DESCRIPTION\n");
    add_prose(page, command->details);
    buffer_add(page, ".SH OPTIONS\n");
    add_options(page, command->options);
    add_options(page, program->shared_options);
}

void man_command_page(Buffer *page, const Program *program, const Command *command,
                      const char *date)
{
    add_heading(page, phrase("%s-%s", program->name, command->name).text, command->summary, date);
    add_command(page, program, command, phrase("%s %s", program->name, command->name).text);
    add_examples(page, command->examples);
    buffer_add(page, ".SH SEE ALSO\n");
    add_in_font(page, 'B', program->name);
    buffer_add(page, "(1)\n");
}

static void add_overview(Buffer *page, const Program *program)
{
    add_synopsis(page, program->name, "COMMAND [ARGUMENTS]");
    buffer_add(page, ".br\n");
    add_in_font(page, 'B', phrase("%s --version", program->name).text);
    buffer_add(page, "\n.SH DESCRIPTION\n");
    add_prose(page, program->purpose);
    buffer_add(page, ".SH COMMANDS\n");
    for (const Command *const *command = program->commands; *command; command++) {
        if (!(*command)->summary)
            continue;
        buffer_add(page, ".TP 12\n");
        add_in_font(page, 'B', (*command)->name);
        buffer_add(page, "\n");
        add_text(page, (*command)->summary);
        buffer_add(page, "; see ");
        add_in_font(page, 'B', phrase("%s-%s", program->name, (*command)->name).text);
        buffer_add(page, "(1)\n");
    }
    buffer_add(page, ".SH OPTIONS\nEvery command takes these.\n");
    add_options(page, program->shared_options);
}

void man_program_page(Buffer *page, const Program *program, const char *date, const char *closing)
{
    const Command *only = only_command(program);
    add_heading(page, program->name, only ? only->summary : program->purpose, date);
    if (only)
        add_command(page, program, only, program->name);
    else
        add_overview(page, program);
    add_examples(page, only ? only->examples : program->examples);
    buffer_add(page, closing);
}
