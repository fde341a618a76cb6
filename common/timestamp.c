#include "common/timestamp.h"

#include <string.h>
#include <time.h>

static bool take_digits(const char **cursor, int count, int *value)
{
    *value = 0;
    for (int i = 0; i < count; i++) {
        if ((*cursor)[i] < '0' || (*cursor)[i] > '9')
            return false;
        *value = *value * 10 + (*cursor)[i] - '0';
    }
    *cursor += count;
    return true;
}

static bool take_one_of(const char **cursor, const char *characters)
{
    while (*characters && *characters != **cursor)
        characters++;
    bool found = *characters;
    *cursor += found;
    return found;
}

static bool take_clock(const char **cursor, int *hour, int *minute, int *second)
{
    if (!take_digits(cursor, 2, hour) || !take_one_of(cursor, ":") ||
        !take_digits(cursor, 2, minute))
        return false;
    if (!take_one_of(cursor, ":"))
        return true;
    if (!take_digits(cursor, 2, second))
        return false;
    if (take_one_of(cursor, ".,"))
        *cursor += strspn(*cursor, "0123456789");
    return true;
}

static bool parse_zone(const char *text, int *offset)
{
    text += *text == ' ';
    *offset = 0;
    if (!*text || strcasecmp(text, "Z") == 0 || strcasecmp(text, "UTC") == 0)
        return true;
    int sign = *text == '-' ? -1 : 1, hours, minutes = 0;
    if (!take_one_of(&text, "+-") || !take_digits(&text, 2, &hours))
        return false;
    if ((take_one_of(&text, ":") || *text) && !take_digits(&text, 2, &minutes))
        return false;
    *offset = sign * (hours * HOUR + minutes * MINUTE);
    return !*text && hours < 24 && minutes < 60;
}

bool time_from_parts(int year, int month, int day, int hour, int minute, int second, Time *time)
{
    enum { LEAP_DAYS_BEFORE_1970 = 477 };
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (year < 1970 || year > 9999 || month < 1 || month > 12 || day < 1 ||
        day > lengths[month - 1] + (leap && month == 2) || hour < 0 || hour > 23 || minute < 0 ||
        minute > 59 || second < 0 || second > 60)
        return false;
    /* timegm takes a lock, and would be most of the work of reading a row. */
    int past = year - 1, leap_days = past / 4 - past / 100 + past / 400 - LEAP_DAYS_BEFORE_1970;
    Time days = 365 * (year - 1970) + leap_days + (leap && month > 2) + day - 1;
    for (int earlier = 1; earlier < month; earlier++)
        days += lengths[earlier - 1];
    *time = days * DAY + hour * HOUR + minute * MINUTE + second;
    return true;
}

#define LAST_OF_9999 253402300799 /* a later one could not be written back */

bool time_parse(const char *text, Time *time, Error *error)
{
    const char *at = text;
    int year, month, day, hour = 0, minute = 0, second = 0, offset = 0;
    bool read = take_digits(&at, 4, &year) && take_one_of(&at, "-") &&
                take_digits(&at, 2, &month) && take_one_of(&at, "-") && take_digits(&at, 2, &day) &&
                (!*at || (take_one_of(&at, "Tt ") && take_clock(&at, &hour, &minute, &second) &&
                          parse_zone(at, &offset)));
    /* East of UTC, a clock that was never set starts on that day, so we print it too. */
    bool is_eve = read && year == 1969 && month == 12 && day == 31 && offset == 0;
    if (!read || !time_from_parts(year + is_eve, is_eve ? 1 : month, is_eve ? 1 : day, hour, minute,
                                  second, time)) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a time", text);
        return hint(error, "write it like 2026-01-05T22:00:00Z");
    }
    *time = time_min(*time - offset - is_eve * DAY, LAST_OF_9999);
    return true;
}

static Phrase calendar_phrase(Time time, const char *format)
{
    Phrase result = {{0}};
    struct tm parts;
    time_t seconds = time;
    if (gmtime_r(&seconds, &parts))
        strftime(result.text, sizeof result.text, format, &parts);
    return result;
}

Phrase time_rfc3339(Time time)
{
    return calendar_phrase(time, "%Y-%m-%dT%H:%M:%SZ");
}

Phrase date_phrase(Time time)
{
    return calendar_phrase(time, "%-d %b %Y");
}

Phrase moment_phrase(Time time)
{
    return calendar_phrase(time, "%-d %b %H:%M");
}

static Phrase day_phrase(Time time, Time window)
{
    enum { LONGEST_WITH_NO_YEAR = 180 * DAY };
    return window > LONGEST_WITH_NO_YEAR ? date_phrase(time) : calendar_phrase(time, "%-d %b");
}

Phrase moment_phrase_in(Time time, Time window)
{
    return phrase("%s %s", day_phrase(time, window).text, calendar_phrase(time, "%H:%M").text);
}

Phrase brief_moment_phrase(Time time, Time window)
{
    return time % DAY ? moment_phrase_in(time, window) : day_phrase(time, window);
}

Phrase span_phrase(Time start, Time end, Time window)
{
    if (start % DAY == 0 && end % DAY == 0)
        return phrase("%s to %s", day_phrase(start, window).text, day_phrase(end, window).text);
    if (time_floor(start, DAY) != time_floor(end, DAY))
        return phrase("%s to %s", moment_phrase_in(start, window).text,
                      moment_phrase_in(end, window).text);
    const char *clock = end - start < MINUTE ? "%H:%M:%S" : "%H:%M";
    return phrase("%s %s to %s", day_phrase(start, window).text, calendar_phrase(start, clock).text,
                  calendar_phrase(end, clock).text);
}

Time time_floor(Time time, Time step)
{
    return time - (time % step + step) % step;
}

Time time_ceil(Time time, Time step)
{
    return time_floor(time + step - 1, step);
}
