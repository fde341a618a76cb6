/* Single values: numbers, units, times, addresses and names. What we print must read back. */
#include "common/units.h"

#include "common/endpoint.h"
#include "common/numerals.h"
#include "common/spelled_time.h"
#include "planner/simulate/scenario.h"
#include "tests/fuzz/targets/targets.h"

static bool try_amount(const char *text, bool (*parse)(const char *, double *, Error *),
                       const char *unit)
{
    Error error = {0};
    double amount, again;
    if (!explained(parse(text, &amount, &error), &error))
        return false;
    REQUIRE(isfinite(amount) && amount >= 0 && !number_parse(text, &again));
    REQUIRE(*duration_phrase(amount).text && *size_phrase(amount).text);
    if (amount > 1e-9 && amount < 1e21)
        REQUIRE(parse(phrase("%.17g%s", amount, unit).text, &again, &error) && again == amount);
    return true;
}

static bool try_number(const char *text)
{
    double number;
    if (!number_parse(text, &number))
        return false;
    REQUIRE(isfinite(number) && number == strtod(text, NULL) && *number_phrase(number).text);
    return true;
}

static bool try_time(const char *text)
{
    Error error = {0};
    Time time, again;
    if (!explained(time_parse(text, &time, &error), &error))
        return false;
    REQUIRE(time_parse(time_rfc3339(time).text, &again, &error) && again == time);
    REQUIRE(time_floor(time, HOUR) <= time && time <= time_ceil(time, HOUR));
    return true;
}

static bool try_spelled_time(const char *text)
{
    SpelledTime spelled;
    Time day_first, month_first;
    if (!spelled_time_parse(text, &spelled) ||
        !spelled_time_resolve(&spelled, DATES_DAY_FIRST, &day_first))
        return false;
    if (!spelled.is_numeric)
        REQUIRE(spelled_time_resolve(&spelled, DATES_MONTH_FIRST, &month_first) &&
                month_first == day_first);
    return true;
}

/* What plain C would read, a locale's reader must not read as something else. */
static void try_numeral(const char *text)
{
    double plain, number;
    if (numeral_parse(&(Numerals){.decimal_mark = '.'}, text, &number) == NUMERAL_READ)
        REQUIRE(isfinite(number) && (!number_parse(text, &plain) || plain == number));
    numeral_parse(&(Numerals){.expects_commas = true}, text, &number);
}

static bool try_endpoint(const char *text)
{
    Endpoint endpoint, again;
    if (!endpoint_parse(text, &endpoint))
        return false;
    REQUIRE(endpoint_parse(endpoint_phrase(&endpoint).text, &again));
    REQUIRE(text_equal(endpoint_phrase(&again).text, endpoint_phrase(&endpoint).text));
    return true;
}

static void try_text(const char *text)
{
    Error error = {0};
    AUTO_FREE char *clean = copy_text(text);
    text_make_printable(clean);
    AUTO_JSON json_t *json = json_string(clean);
    REQUIRE(json && text_is_printable(clean) && text_is_printable(text) == text_equal(text, clean));
    REQUIRE(!explained(name_check(text, &error), &error) || text_equal(text, clean));
}

bool fuzz_units(const Buffer *input)
{
    const char *text = input->data;
    Error error = {0};
    Time window = SHORTEST_WINDOW;
    try_text(text);
    try_numeral(text);
    explained(window_parse(text, &window, &error), &error);
    REQUIRE(window >= SHORTEST_WINDOW && window <= LONGEST_WINDOW);
    bool accepted = explained(policy_parse(text, &(Policy){0}, &error), &error);
    accepted |= try_amount(text, duration_parse, "s");
    accepted |= try_amount(text, size_parse, "B");
    accepted |= try_amount(text, bandwidth_parse, "B/s");
    accepted |= try_number(text);
    accepted |= try_time(text);
    accepted |= try_spelled_time(text);
    return try_endpoint(text) || accepted;
}
