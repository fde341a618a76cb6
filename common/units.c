#include "common/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "common/timestamp.h"

typedef struct {
    const char *name;
    double factor;
} Unit;

typedef struct {
    const char *noun, *advice;
    const Unit *units; /* ends with a NULL name */
    bool per_second;
} Quantity;

static const Unit time_units[] = {
    {"us", 1e-6},    {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1},    {"m", MINUTE},
    {"min", MINUTE}, {"h", HOUR},  {"d", DAY},   {"w", WEEK}, {NULL, 0},
};

static const Unit size_units[] = {
    {"B", 1},    {"KiB", KIB}, {"MiB", MIB}, {"GiB", GIB}, {"TiB", TIB}, {"PiB", 1024 * TIB},
    {"kB", 1e3}, {"KB", 1e3},  {"MB", 1e6},  {"GB", 1e9},  {"TB", 1e12}, {"PB", 1e15},
    {NULL, 0},
};

/* The characters that the leading decimal number takes up, or 0. */
static size_t leading_number(const char *text, double *number)
{
    char *end;
    *number = strtod(text, &end);
    size_t length = (size_t)(end - text);
    return isfinite(*number) && length <= strspn(text, "+-0123456789.eE") ? length : 0;
}

/* Up to 15 digits and a point, which one division rounds as strtod would, far sooner. */
static bool parse_short_decimal(const char *text, double *number)
{
    enum { EXACT_DIGITS = 15 };
    int64_t whole = 0, scale = 0;
    int digits = 0;
    for (; *text; text++) {
        if (*text >= '0' && *text <= '9' && ++digits <= EXACT_DIGITS)
            whole = 10 * whole + (*text - '0'), scale *= 10;
        else if (*text == '.' && !scale)
            scale = 1;
        else
            return false;
    }
    *number = scale ? (double)whole / (double)scale : (double)whole;
    return digits > 0;
}

bool number_parse(const char *text, double *number)
{
    if (parse_short_decimal(text, number))
        return true;
    size_t length = leading_number(text, number);
    return length && !text[length];
}

/* Case is free except where it could change the meaning: "M" may be months, and "Mb" bits. */
static bool spells(const char *text, const Unit *unit, bool per_second)
{
    size_t length = strlen(unit->name);
    if (strncasecmp(text, unit->name, length) != 0 ||
        strcasecmp(text + length, per_second ? "/s" : "") != 0)
        return false;
    bool maybe_bits = text[length - 1] == 'b' && (per_second || (length == 2 && text[0] < 'a'));
    return !maybe_bits && strcmp(text, "M") != 0;
}

static bool quantity_parse(const Quantity *kind, const char *text, double *value, Error *error)
{
    size_t length = leading_number(text, value);
    const char *rest = text + length + strspn(text + length, " ");
    const Unit *unit = kind->units;
    while (unit->name && !spells(rest, unit, kind->per_second))
        unit++;
    if (length && !*rest)
        error_set(error, ERROR_BAD_INPUT, "%s \"%s\" has no unit", kind->noun, text);
    else if (!length || !unit->name || !isfinite(*value * unit->factor))
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a %s", text, kind->noun);
    else if (*value < 0)
        return bad_input(error, "%s \"%s\" is negative", kind->noun, text);
    else {
        *value *= unit->factor;
        return true;
    }
    return hint(error, "%s", kind->advice);
}

bool duration_parse(const char *text, double *seconds, Error *error)
{
    static const Quantity kind = {
        "duration", "write it like 10ms or 30d; the units are us, ms, s, m, h, d and w", time_units,
        false};
    return quantity_parse(&kind, text, seconds, error);
}

bool size_parse(const char *text, double *bytes, Error *error)
{
    static const Quantity kind = {
        "size", "write it like 60GiB; the units are B, KiB, MiB, GiB, TiB, kB, MB, GB and TB",
        size_units, false};
    return quantity_parse(&kind, text, bytes, error);
}

bool bandwidth_parse(const char *text, double *bytes_per_second, Error *error)
{
    static const Quantity kind = {
        "bandwidth", "write it in bytes a second, like 400MiB/s or 1.2GB/s", size_units, true};
    return quantity_parse(&kind, text, bytes_per_second, error);
}

Phrase duration_phrase(double seconds)
{
    if (seconds > 0 && seconds < 1)
        return phrase("%s ms", number_phrase(seconds * 1e3).text);
    if (seconds < 2 * MINUTE)
        return phrase("%s s", number_phrase(seconds).text);
    if (seconds < 2 * HOUR && seconds != HOUR)
        return phrase("%.0f min", seconds / MINUTE);
    if (seconds == DAY)
        return phrase("1 day");
    if (seconds < 3 * DAY && fmod(seconds, DAY) != 0)
        return phrase("%s h", number_phrase(round(seconds / HOUR * 10) / 10).text);
    return phrase("%s days", number_phrase(round(seconds / DAY * 10) / 10).text);
}

Phrase size_phrase(double bytes)
{
    static const char *const names[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    for (; fabs(bytes) >= 1024 && unit + 1 < COUNT_OF(names); unit++)
        bytes /= 1024;
    return phrase("%s %s", number_phrase(bytes).text, names[unit]);
}

Phrase number_phrase(double number)
{
    if (!isfinite(number) || fabs(number) >= 1e18)
        return phrase("%.3g", number);
    if (fabs(number) < 0.0005)
        return phrase("0");
    if (fabs(number) < 100)
        return phrase(fabs(number) < 1 ? "%.2g" : "%.3g", number);
    Phrase digits = phrase("%.0f", fabs(number)), grouped = {{number < 0 ? '-' : '\0'}};
    size_t length = strlen(digits.text), at = number < 0;
    for (size_t i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0)
            grouped.text[at++] = ',';
        grouped.text[at++] = digits.text[i];
    }
    return grouped;
}
