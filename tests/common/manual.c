/* Odd tables of commands. scripts/check-install tries the real ones. */
#include "packaging/manual/manual.h"

#include "tests/support/support.h"

static const Command report = {
    .name = "report",
    .operands = "NAME [FILE...]",
    .summary = "sum up",
    .details =
        ".hidden files, and C:\\data\n'données' of 1–2 days\n\nKinds:\n\n  slo  goals\n\nEnd.",
    .examples = "tool report slo --by pool",
    .options = (const Option[]){{"by", "pool|workload", "how to group"}, {0}},
    .choices = (const char *const[]){"slo", "spend", "who's", NULL},
};

static const Program tool = {.name = "tool", .commands = (const Command *const[]){&report, NULL}};

Test(manual, help_stays_text_in_a_man_page)
{
    AUTO(buffer_free) Buffer page = {0};
    man_command_page(&page, &tool, &report, "2027-01-04");
    assert_contains(page.data, "\n\\&.hidden files, and C:\\edata\n"
                               "\\(aqdonn\\[u00E9]es\\(aq of 1\\[u2013]2 days\n"
                               ".PP\nKinds:\n.PP\n.nf\n  slo  goals\n.fi\n.PP\nEnd.\n");
    assert_contains(page.data, "\ntool report slo \\-\\-by pool\n");
}

/* What bash is offered after these words, the last of which is being typed. */
static const char *offered(const char *line)
{
    AUTO(buffer_free) Buffer script = {0};
    completion_script(&script, &tool, text_in(SOURCE_DIR "/packaging/manual/completion.bash"));
    buffer_add(&script, "compopt() { COMPREPLY+=(\"($2)\"); }\n"
                        "COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=($1)\n"
                        "COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
                        "_tool tool \"${COMP_WORDS[-1]}\"; printf %s \"${COMPREPLY[*]}\"\n");
    AUTO(run_free)
    Run run =
        run_program((const char *const[]){"/bin/bash", "-c", script.data, "bash", line, NULL});
    cr_assert_str_empty(run.err);
    return text_of("%s", run.out);
}

Test(manual, choices_complete_only_the_first_operand)
{
    cr_assert_str_eq(offered("tool report s"), "slo spend");
    cr_assert_str_eq(offered("tool report w"), "who's");
    cr_assert_str_eq(offered("tool report --by w"), "workload");
    cr_assert_str_eq(offered("tool report --by pool sp"), "spend");
    cr_assert_str_eq(offered("tool report slo s"), "(default)");
}
