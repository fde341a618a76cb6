#include "common/units.h"
#include "common/timestamp.h"
#include "tests/support/support.h"

Test(units, quantities_are_read_in_base_units)
{
    Error error;
    double value;
    cr_assert(duration_parse("0.5ms", &value, &error) && value == 0.0005);
    cr_assert(duration_parse("2 w", &value, &error) && value == 14 * 86400);
    cr_assert(size_parse("60GiB", &value, &error) && value == 60 * GIB);
    cr_assert(size_parse("4TB", &value, &error) && value == 4e12);
    cr_assert(size_parse("4tib", &value, &error) && value == 4 * TIB);
    cr_assert(bandwidth_parse("400MiB/s", &value, &error) && value == 400 * MIB);
}

Test(units, a_bare_number_is_refused_with_the_units)
{
    Error error;
    double value;
    cr_assert_not(duration_parse("10", &value, &error));
    cr_assert_str_eq(error.message, "duration \"10\" has no unit");
    assert_contains(error.hint, "ms");
}

Test(units, what_could_mean_two_things_is_refused)
{
    Error error;
    double value;
    cr_assert_not(duration_parse("3M", &value, &error));
    cr_assert_not(bandwidth_parse("10Gb/s", &value, &error));
    cr_assert_not(bandwidth_parse("400MiB", &value, &error));
    cr_assert_not(size_parse("-1GiB", &value, &error));
    cr_assert_not(size_parse("1e308TiB", &value, &error));
    const char *numbers[] = {"", "nan", "inf", "0x10", "1,5", "1e999", " 1"};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        cr_assert_not(number_parse(numbers[i], &value), "%s", numbers[i]);
}

Test(units, phrases)
{
    cr_assert_str_eq(number_phrase(41200.4).text, "41,200");
    cr_assert_str_eq(number_phrase(-1234567).text, "-1,234,567");
    cr_assert_str_eq(number_phrase(12.54).text, "12.5");
    cr_assert_str_eq(size_phrase(60 * GIB).text, "60 GiB");
    cr_assert_str_eq(duration_phrase(0.01).text, "10 ms");
    cr_assert_str_eq(duration_phrase(55 * HOUR).text, "55 h");
    cr_assert_str_eq(duration_phrase(30 * DAY).text, "30 days");
}

Test(timestamp, spellings_of_one_instant_agree)
{
    const char *spellings[] = {"2026-01-05T00:00:00Z",     "2026-01-05",
                               "2026-01-05 00:00",         "2026-01-05t01:30:00.250+01:30",
                               "2026-01-04T20:00:00-0400", "2026-01-05 00:00:00+00"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        Error error;
        Time time;
        cr_assert(time_parse(spellings[i], &time, &error), "%s", spellings[i]);
        cr_assert_str_eq(time_rfc3339(time).text, "2026-01-05T00:00:00Z");
    }
}

Test(timestamp, impossible_times_are_refused)
{
    const char *wrong[] = {"2026-02-29T00:00:00Z", "2026-01-05T24:00:00Z", "05/01/2026",
                           "2026-01-05T00:00:00Zx", ""};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        Error error;
        Time time;
        cr_assert_not(time_parse(wrong[i], &time, &error), "%s", wrong[i]);
    }
}

Test(units, a_span_reads_the_same_at_both_ends_and_has_the_year_in_a_long_window)
{
    const Time day = 1767571200;
    cr_assert_str_eq(span_phrase(day, day + 6 * MINUTE, WEEK).text, "5 Jan 00:00 to 00:06");
    cr_assert_str_eq(span_phrase(day, day + 6, WEEK).text, "5 Jan 00:00:00 to 00:00:06");
    cr_assert_str_eq(span_phrase(day, day + 30 * HOUR, WEEK).text, "5 Jan 00:00 to 6 Jan 06:00");
    cr_assert_str_eq(span_phrase(day, day + DAY, WEEK).text, "5 Jan to 6 Jan");
    cr_assert_str_eq(span_phrase(day, day + 365 * DAY, 365 * DAY).text, "5 Jan 2026 to 5 Jan 2027");
}

Test(units, a_wide_character_takes_two_columns)
{
    cr_assert_eq(text_width("données"), 7);
    cr_assert_eq(text_width("日本語 ▁█"), 9);
}
