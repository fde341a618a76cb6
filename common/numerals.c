#include "common/numerals.h"

#include <string.h>

#include "common/memory.h"
#include "common/units.h"

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool has_three_digits(const char *at)
{
    return is_digit(at[0]) && is_digit(at[1]) && is_digit(at[2]) && !is_digit(at[3]);
}

bool numeral_may_be_thousands(const char *text, const char *mark)
{
    return mark > text && mark - text <= 3 && *text != '0' && has_three_digits(mark + 1) &&
           (mark[4] | ' ') != 'e';
}

static size_t grouping_mark_length(const char *at)
{
    static const char *const marks[] = {".", ",", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (text_starts_with(at, marks[i]))
            return strlen(marks[i]);
    return 0;
}

/* Every other mark must come before three digits of the whole part. */
static bool parse_with_mark(const char *text, char decimal_mark, double *number)
{
    Phrase plain = {{0}};
    size_t length = 0;
    bool in_fraction = false;
    for (const char *at = text; *at && length + 1 < sizeof plain.text;) {
        size_t mark = *at == decimal_mark || is_digit(*at) ? 0 : grouping_mark_length(at);
        if (mark && (in_fraction || !length || *text == '0' || !has_three_digits(at + mark)))
            return false;
        at += mark;
        in_fraction |= *at == decimal_mark;
        plain.text[length++] = (char)(*at == decimal_mark ? '.' : *at);
        at++;
    }
    return length + 1 < sizeof plain.text && number_parse(plain.text, number);
}

/* One mark, which is decimal unless the file shows that it may group thousands. */
static NumeralResult weigh(Numerals *numerals, const char *text, const char *mark)
{
    int own = *mark == ',', other = !own;
    if (!numeral_may_be_thousands(text, mark)) {
        numerals->certain[own] = true;
        return numerals->doubtful[other] ? NUMERAL_AMBIGUOUS : NUMERAL_READ;
    }
    numerals->doubtful[own] = true;
    bool usual = *mark == '.' || numerals->expects_commas || numerals->certain[own];
    return usual && !numerals->certain[other] && !numerals->doubtful[other] ? NUMERAL_READ
                                                                            : NUMERAL_AMBIGUOUS;
}

NumeralResult numeral_parse(Numerals *numerals, const char *text, double *number)
{
    if (numerals->decimal_mark)
        return parse_with_mark(text, numerals->decimal_mark, number) ? NUMERAL_READ : NUMERAL_NONE;
    const char *last = NULL;
    size_t marks = 0;
    for (const char *at = text; *at; at++)
        if (*at == '.' || *at == ',')
            last = at, marks++;
    char mark = (char)(last ? *last : '.');
    if (marks > 1 && strchr(text, mark) != last)
        mark = mark == '.' ? ',' : '.'; /* 1,234,567 */
    if (!number_parse(text, number) && !parse_with_mark(text, mark, number))
        return NUMERAL_NONE;
    if (marks == 1 && numerals->shown_mark && numerals->shown_mark != mark &&
        !numerals->certain[mark == ','] && numeral_may_be_thousands(text, last))
        return parse_with_mark(text, numerals->shown_mark, number) ? NUMERAL_READ : NUMERAL_NONE;
    if (marks < 2)
        return last ? weigh(numerals, text, last) : NUMERAL_READ;
    numerals->shown_mark = mark;
    numerals->certain[mark == ','] = true;
    return numerals->doubtful[mark != ','] ? NUMERAL_AMBIGUOUS : NUMERAL_READ;
}
