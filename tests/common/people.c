/* Text, times and numbers as people save them. */

#include "common/numerals.h"
#include "common/sample.h"
#include "common/site.h"
#include "common/spelled_time.h"
#include "common/textfile.h"
#include "common/units.h"
#include "tests/support/support.h"

/* What the text becomes through a shell's filter, and is then read as; or the error. */
static const char *read_after(const char *text, const char *filter)
{
    output_of(run_program((const char *const[]){"sh", "-c", text_of("(%s) <\"$0\" >\"$1\"", filter),
                                                scratch_file("clean", text), scratch_path("saved"),
                                                NULL}));
    AUTO(buffer_free) Buffer read = {0};
    Error error;
    return text_of("%s",
                   textfile_read(scratch_path("saved"), &read, &error) ? read.data : error.message);
}

/* Lines of an odd length put a character and a line end across each boundary between blocks. */
Test(people, a_long_text_is_the_same_however_it_is_saved)
{
    AUTO(buffer_free) Buffer text = {0};
    for (size_t i = 0; i < 70000; i++)
        buffer_add(&text, "a€é\n");
    static const char *const filters[] = {"sed 's/$/\\r/'",
                                          "tr '\\n' '\\r'",
                                          "printf '\\357\\273\\277'; cat",
                                          "iconv -f UTF-8 -t UTF-16",
                                          "iconv -f UTF-8 -t WINDOWS-1252 | sed 's/$/\\r/'",
                                          "iconv -f UTF-8 -t UTF-16 | gzip",
                                          "split -b 100001 --filter gzip"};
    for (size_t i = 0; i < COUNT_OF(filters); i++)
        cr_assert(text_equal(read_after(text.data, filters[i]), text.data), "%s", filters[i]);
    cr_assert_str_eq(read_after("time,é\n", "iconv -f UTF-8 -t UTF-16BE"), "time,é\n");
    assert_contains(read_after(text.data, "cat; printf '\\351\\n'"),
                    "saved:70001: the file is neither");
    assert_contains(read_after(text.data, "gzip | head -c 200"), "gzipped data is cut short");
}

Test(people, one_moment_has_many_spellings)
{
    static const char *const spellings[] = {"2026-01-25T13:05:09.250Z",
                                            "2026/1/25 13:05:09",
                                            "25.01.26 13:05:09",
                                            "1/25/2026 1:05:09 pm",
                                            "25-Jan-2026 13:05:09",
                                            "January 25, 2026 at 1:05:09 PM",
                                            "Sun, 25 Jan 2026 14:05:09 +0100",
                                            "Sun Jan 25 13:05:09 UTC 2026",
                                            "2026-01-25 08:05:09-05:00",
                                            "20260125T130509Z",
                                            "20260125130509",
                                            "2026년 01월 25일 오후 01시 05분 09초",
                                            "1769346309",
                                            "1769346309.5",
                                            "1769346309250",
                                            "1769346309250000000"};
    static const char *const others[] = {"",
                                         "45682.5",
                                         "1.77E+09",
                                         "123456789",
                                         "13:05:09",
                                         "25 Jan",
                                         "Jan 25 13:05:09",
                                         "01/25 13:05",
                                         "2026-02-30",
                                         "2026-01-25 25:00",
                                         "2026-01-25 13:05 soon"};
    SpelledTime spelled;
    Time time;
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        cr_assert(spelled_time_parse(spellings[i], &spelled) &&
                      !spelled_time_is_ambiguous(&spelled) &&
                      spelled_time_resolve(&spelled, spelled.order, &time) && time == 1769346309,
                  "%s", spellings[i]);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        cr_assert_not(spelled_time_parse(others[i], &spelled) &&
                          spelled_time_resolve(&spelled, spelled.order, &time),
                      "%s", others[i]);
    cr_assert(spelled_time_parse("03/04/2024", &spelled) && spelled_time_is_ambiguous(&spelled));
}

Test(people, a_time_that_its_zone_takes_past_either_end_reads_back)
{
    static const char *const cases[][2] = {{"1970-01-01T00:10:00+01:00", "1969-12-31T23:10:00Z"},
                                           {"9999-12-31T23:26-02", "9999-12-31T23:59:59Z"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Time time, again;
        cr_assert(time_parse(cases[i][0], &time, &(Error){0}) &&
                  time_parse(cases[i][1], &again, &(Error){0}) && time == again);
        cr_assert_str_eq(time_rfc3339(time).text, cases[i][1]);
    }
}

Test(people, a_mark_is_decimal_or_of_thousands_as_the_file_shows)
{
    static const struct {
        const char *before, *text;
        double number; /* NaN if it is refused */
    } cases[] = {{"1", "2,5", 2.5},           {"1", "0,125", 0.125},      {"1", "1,234", NAN},
                 {"2,5", "1,234", 1.234},     {"2,5", "1.234", NAN},      {"1.234", "2,5", NAN},
                 {"1,234.5", "1,234", 1234},  {"1.234,5", "1.234", 1234}, {"1", "1 234,5", 1234.5},
                 {"1", "1,234,567", 1234567}, {"1", "1,23,4", NAN},       {"1", "12 34", NAN}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Numerals numerals = {0};
        double number;
        cr_assert_eq(numeral_parse(&numerals, cases[i].before, &number), NUMERAL_READ);
        bool read = numeral_parse(&numerals, cases[i].text, &number) == NUMERAL_READ;
        cr_assert(read ? number == cases[i].number : isnan(cases[i].number), "%s", cases[i].text);
    }
}

Test(people, the_quick_ways_agree_with_libc)
{
    Random random = {3};
    for (int i = 0; i < 20000; i++) {
        double figure = pow(10, random_between(&random, -11, 14)), number;
        Phrase digits = phrase("%.*f", i % 12, figure);
        cr_assert(number_parse(digits.text, &number) && number == strtod(digits.text, NULL), "%s",
                  digits.text);
        figure = strtod(phrase("%.11g", figure).text, NULL);
        cr_assert_eq(sample_tidy(figure * (1 + 1e-14)), figure, "%.17g", figure);
        Time time, wanted = (Time)random_between(&random, 0, 2.5e11);
        cr_assert(time_parse(time_rfc3339(wanted).text, &time, &(Error){0}) && time == wanted);
    }
}

Test(people, a_site_may_be_pasted_and_have_local_dates_and_decimal_commas)
{
#define REST                                                                                       \
    "pools: [{name: p}]\nworkloads:\n  - name: a\n    pool: p\n    slo:\n      latency: 2,5ms\n"
    AUTO(site_free) Site site = {0};
    Error error;
    cr_assert(site_load(scratch_file(
                            "site",
                            "```yaml\n// ours\nSTART:\u00a025.01.2026 13:00\r\nmargin: 0,25\n" REST
                            "```\n"),
                        &site, &error),
              "%s", error.message);
    cr_assert(site.start == 1769346000 && site.margin == 0.25);
    assert_near(site.workloads[0].goal_s, 0.0025, 1e-9);
    static const char *const doubtful[][2] = {
        {"start: 03/04/2026\n" REST, "day or the month first"},
        {"budget: 20,000\n" REST, "\"20,000\" is not a number"}};
    for (size_t i = 0; i < COUNT_OF(doubtful); i++) {
        AUTO(site_free) Site other = {0};
        cr_assert_not(site_load(scratch_file("site", doubtful[i][0]), &other, &error));
        assert_contains(error.message, doubtful[i][1]);
    }
}
