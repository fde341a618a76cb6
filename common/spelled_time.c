#include "common/spelled_time.h"

#include <ctype.h>
#include <string.h>

#include "common/memory.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
enum { DATE_NUMBERS = 3, MOST_NUMBERS = 6 };

/* What the text has given so far. A month's name counts as a number of the date. */
typedef struct {
    int numbers[MOST_NUMBERS], digits[MOST_NUMBERS];
    int count, named_month; /* the month's place, or -1 */
    char first_mark, half;  /* 'a' or 'p' */
    SpelledTime *spelled;
} Parts;

static bool is_among(const char *word, size_t length, const char *list)
{
    for (const char *at = list; *at; at += strcspn(at, " "), at += *at == ' ')
        if (strcspn(at, " ") == length && !strncasecmp(word, at, length))
            return true;
    return false;
}

static int month_named(const char *word, size_t length)
{
    static const char *const months[] = {"jan january januar",
                                         "feb february februar",
                                         "mar march",
                                         "apr april",
                                         "may mai",
                                         "jun june juni",
                                         "jul july juli",
                                         "aug august",
                                         "sep sept september",
                                         "oct october okt oktober",
                                         "nov november",
                                         "dec december dez dezember"};
    for (size_t i = 0; i < COUNT_OF(months); i++)
        if (is_among(word, length, months[i]))
            return (int)i + 1;
    return 0;
}

static bool add_number(Parts *parts, const char *text, size_t digits)
{
    if (parts->count == MOST_NUMBERS || digits > (parts->count < DATE_NUMBERS ? 4 : 2))
        return false;
    int number = 0;
    for (size_t i = 0; i < digits; i++)
        number = 10 * number + text[i] - '0';
    parts->digits[parts->count] = (int)digits;
    parts->numbers[parts->count++] = number;
    return true;
}

/* 20260105, and then 220000, are three numbers each. A fraction of a second is dropped. */
static bool take_digits(Parts *parts, const char **at)
{
    const char *text = *at;
    size_t length = strspn(text, DIGITS);
    *at += length;
    if (parts->count == MOST_NUMBERS)
        return text[-1] == '.' || text[-1] == ',';
    /* A time of day must not make up for what the date lacks, as in "Jan 25 13:05:09". */
    if (**at == ':' && parts->count < DATE_NUMBERS && length < 4)
        return false;
    bool packed = parts->count ? parts->count == DATE_NUMBERS && (length == 4 || length == 6)
                               : length == 8 || length == 12 || length == 14;
    for (size_t step; text < *at; text += step) {
        step = !packed ? length : parts->count ? 2 : 4;
        if (!add_number(parts, text, step))
            return false;
    }
    if (parts->count == 1)
        parts->first_mark = **at;
    return true;
}

static bool take_word(Parts *parts, const char **at)
{
    const char *word = *at;
    size_t length = strspn(word, LETTERS);
    *at += length;
    int month = month_named(word, length);
    if (month && parts->named_month < 0 && parts->count < DATE_NUMBERS) {
        parts->named_month = parts->count;
        parts->numbers[parts->count++] = month;
    } else if (is_among(word, length, "am pm")) {
        parts->half = (char)tolower((unsigned char)*word);
    } else if (is_among(word, length, "z utc gmt")) {
        parts->spelled->zone = ZONE_KNOWN;
    } else if (parts->count > DATE_NUMBERS && length >= 3 && length <= 5 &&
               word[length - 1] == 'T') {
        parts->spelled->zone = ZONE_NAMED;
    } else {
        return is_among(word, length,
                        "t at st nd rd th mon tue wed thu fri sat sun monday tuesday wednesday "
                        "thursday friday saturday sunday");
    }
    return true;
}

/* Chinese, Japanese and Korean mark the numbers, and name the half of the day. */
static bool take_sign(Parts *parts, const char **at)
{
    static const struct {
        const char *sign;
        char half;
    } signs[] = {{"年", 0},     {"月", 0},     {"日", 0},     {"时", 0},     {"時", 0},
                 {"分", 0},     {"秒", 0},     {"년", 0},     {"월", 0},     {"일", 0},
                 {"시", 0},     {"분", 0},     {"초", 0},     {"\u00a0", 0}, {"\u202f", 0},
                 {"上午", 'a'}, {"下午", 'p'}, {"午前", 'a'}, {"午後", 'p'}, {"오전", 'a'},
                 {"오후", 'p'}};
    if (strchr(" \t/.-:,_", **at))
        return ++*at;
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (text_starts_with(*at, signs[i].sign)) {
            *at += strlen(signs[i].sign);
            if (signs[i].half)
                parts->half = signs[i].half;
            return true;
        }
    }
    return false;
}

static bool take_offset(Parts *parts, const char **at)
{
    int sign = *(*at)++ == '-' ? -1 : 1;
    size_t digits = strspn(*at, DIGITS);
    long hours = digits && digits <= 4 ? strtol(*at, NULL, 10) : -1, minutes = 0;
    *at += digits;
    if (digits == 4) {
        minutes = hours % 100, hours /= 100;
    } else if (**at == ':' && strspn(*at + 1, DIGITS) == 2) {
        minutes = strtol(*at + 1, NULL, 10);
        *at += 3;
    }
    parts->spelled->zone = ZONE_KNOWN;
    parts->spelled->offset = sign * (hours * HOUR + minutes * MINUTE);
    return digits && hours >= 0 && hours <= 14 && minutes < 60;
}

/* date(1) writes "Mon Jan 5 22:00:00 UTC 2026", with the year last. */
static const char *with_year_before_clock(const char *text, Phrase *moved)
{
    const char *colon = strchr(text, ':'), *last = strrchr(text, ' '), *clock = colon;
    if (!colon || !last || last < colon || strspn(last + 1, DIGITS) != 4 || last[5] ||
        strlen(text) >= sizeof moved->text)
        return text;
    while (clock > text && isdigit((unsigned char)clock[-1]))
        clock--;
    *moved = phrase("%.*s%s %.*s", (int)(clock - text), text, last + 1, (int)(last - clock), clock);
    return moved->text;
}

static bool place_date(const Parts *parts, SpelledTime *spelled)
{
    bool year_first = parts->digits[0] == 4;
    spelled->year = parts->numbers[year_first ? 0 : 2];
    spelled->first = parts->numbers[year_first];
    spelled->second = parts->numbers[year_first + 1];
    if (!year_first && parts->digits[2] == 2)
        spelled->year += spelled->year >= 70 ? 1900 : 2000;
    spelled->is_numeric = !year_first && parts->named_month < 0;
    if (!spelled->is_numeric)
        spelled->order =
            year_first || parts->named_month == 0 ? DATES_MONTH_FIRST : DATES_DAY_FIRST;
    else if (parts->first_mark == '.' || spelled->first > 12)
        spelled->order = DATES_DAY_FIRST;
    else if (spelled->second > 12)
        spelled->order = DATES_MONTH_FIRST;
    return parts->named_month < 2;
}

/* Seconds to nanoseconds since 1970, from 2001 on, so that a plain count is not taken for one. */
static bool parse_unix_time(const char *text, Time *time)
{
    size_t digits = strspn(text, DIGITS);
    const char *rest = text + digits;
    if (*rest == '.' || *rest == ',')
        rest += 1 + strspn(rest + 1, DIGITS);
    if (*rest || digits < 10 || digits > 19 || digits % 3 != 1)
        return false;
    *time = 0;
    for (size_t i = 0; i < 10; i++)
        *time = 10 * *time + text[i] - '0';
    return true;
}

bool spelled_time_parse(const char *text, SpelledTime *spelled)
{
    *spelled = (SpelledTime){.unix_time = NO_TIME};
    if (parse_unix_time(text, &spelled->unix_time)) {
        spelled->zone = ZONE_KNOWN;
        return true;
    }
    Parts parts = {.named_month = -1, .spelled = spelled};
    Phrase moved;
    for (const char *at = with_year_before_clock(text, &moved); *at;) {
        bool is_offset = (*at == '+' || *at == '-') && parts.count > DATE_NUMBERS + 1;
        if (!(is_offset                     ? take_offset(&parts, &at)
              : isdigit((unsigned char)*at) ? take_digits(&parts, &at)
              : strchr(LETTERS, *at)        ? take_word(&parts, &at)
                                            : take_sign(&parts, &at)))
            return false;
    }
    spelled->hour = parts.numbers[3];
    spelled->minute = parts.numbers[4];
    spelled->seconds = parts.numbers[5];
    if (parts.half && spelled->hour >= 1 && spelled->hour <= 12)
        spelled->hour = spelled->hour % 12 + (parts.half == 'p' ? 12 : 0);
    return parts.count >= DATE_NUMBERS && place_date(&parts, spelled);
}

bool spelled_time_is_ambiguous(const SpelledTime *spelled)
{
    return spelled->is_numeric && !spelled->order && spelled->first != spelled->second;
}

bool spelled_time_resolve(const SpelledTime *spelled, DateOrder habit, Time *time)
{
    *time = spelled->unix_time;
    if (*time != NO_TIME)
        return true;
    bool day_first = (spelled->is_numeric ? habit : spelled->order) == DATES_DAY_FIRST;
    if (!time_from_parts(spelled->year, day_first ? spelled->second : spelled->first,
                         day_first ? spelled->first : spelled->second, spelled->hour,
                         spelled->minute, spelled->seconds, time))
        return false;
    *time -= spelled->offset;
    return true;
}
