#include "collectors/files/stamp.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "common/memory.h"
#include "common/units.h"

#define DIGITS "0123456789"

/* Three numbers with one mark between them, in whichever order. */
typedef struct {
    int first, second, third;
    bool year_first;
    char mark;
    const char *rest;
} DateText;

static bool take_number(const char **at, size_t most_digits, int *number)
{
    size_t length = strspn(*at, DIGITS);
    if (!length || length > most_digits)
        return false;
    *number = (int)strtol(*at, NULL, 10);
    *at += length;
    return true;
}

static bool split_date(const char *text, DateText *date)
{
    date->year_first = strspn(text, DIGITS) == 4;
    if (!take_number(&text, 4, &date->first) || !*text || !strchr("/.-", *text))
        return false;
    date->mark = *text++;
    bool whole = take_number(&text, 2, &date->second) && *text++ == date->mark &&
                 take_number(&text, 4, &date->third);
    date->rest = text;
    return whole;
}

static DateOrder order_shown_by(const DateText *date)
{
    if (date->mark == '.' || date->first > 12)
        return DATES_DAY_FIRST;
    return date->second > 12 ? DATES_MONTH_FIRST : DATES_UNSTATED;
}

static DateOrder search_for_order(const char *text, char mark)
{
    for (const char *at = text; *at; at++) {
        DateText date;
        bool begins_word = at == text || strchr(" \t\n,;\"", at[-1]);
        if (begins_word && split_date(at, &date) && date.mark == mark && !date.year_first &&
            order_shown_by(&date))
            return order_shown_by(&date);
    }
    return DATES_UNSTATED;
}

static bool settle_order(StampReader *reader, const DateText *date, const char *text, Error *error)
{
    if (!reader->order)
        reader->order = order_shown_by(date);
    if (!reader->order && !reader->searched)
        reader->order = search_for_order(reader->source->text, date->mark);
    reader->searched = true;
    if (reader->order || date->first == date->second)
        return true;
    error_set(error, ERROR_BAD_INPUT, "\"%s\" could have the day or the month first", text);
    return hint(error, "say which, with --date-order dmy or --date-order mdy");
}

/* Rewrites "2:10:50 PM+0100" as "T14:10:50+0100". What it cannot read, time_parse refuses. */
static Phrase standard_clock(const char *text)
{
    const char *at = text + strspn(text, " Tt,");
    int hour;
    if (!take_number(&at, 2, &hour))
        return phrase("%s", text);
    int minutes_length = (int)strspn(at, DIGITS ":.,");
    const char *rest = at + minutes_length, *word = rest + strspn(rest, " \xe2\x80\xaf");
    if (hour >= 1 && hour <= 12 && (!strncasecmp(word, "AM", 2) || !strncasecmp(word, "PM", 2))) {
        hour = hour % 12 + (toupper((unsigned char)*word) == 'P' ? 12 : 0);
        rest = word + 2;
    }
    return phrase("T%02d%.*s%s", hour, minutes_length, at, rest);
}

static Time local_offset(Time time)
{
    struct tm parts;
    time_t seconds = time;
    return localtime_r(&seconds, &parts) ? parts.tm_gmtoff : 0;
}

/* `wall` is the reading of a local clock, as if it were UTC. */
static Time from_local(Time wall, Time previous)
{
    Time old_rule = wall - local_offset(wall - DAY), new_rule = wall - local_offset(wall + DAY);
    bool old_fits = old_rule + local_offset(old_rule) == wall;
    bool new_fits = new_rule + local_offset(new_rule) == wall;
    bool second_pass = old_rule <= previous && previous < new_rule;
    return new_fits && (!old_fits || second_pass) ? new_rule : old_rule;
}

/* Seconds or milliseconds since 1970, from 2001 on, so that a plain count is not taken for one. */
static bool parse_epoch(const char *text, Time *time)
{
    size_t digits = strspn(text, DIGITS);
    double number;
    if ((digits != 10 && digits != 13) || strpbrk(text, "eE") || !number_parse(text, &number))
        return false;
    *time = (Time)(digits == 13 ? number / 1000 : number);
    return true;
}

StampReader stamp_reader(const Source *source)
{
    return (StampReader){.source = source,
                         .order = source->options->date_order,
                         .previous = NO_TIME,
                         .present = time_max(time(NULL), source->options->as_of)};
}

static bool parse_any(StampReader *reader, const char *text, Time *time, Error *error)
{
    DateText date;
    if (!split_date(text, &date))
        return parse_epoch(text, time) || time_parse(text, time, error);
    int year = date.first, month = date.second, day = date.third;
    if (!date.year_first) {
        if (!settle_order(reader, &date, text, error))
            return false;
        year = date.third + (date.third >= 100 ? 0 : date.third >= 70 ? 1900 : 2000);
        month = reader->order == DATES_DAY_FIRST ? date.second : date.first;
        day = reader->order == DATES_DAY_FIRST ? date.first : date.second;
    }
    Phrase clock = standard_clock(date.rest);
    if (!time_parse(phrase("%04d-%02d-%02d%s", year, month, day, clock.text).text, time, error)) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a time", text);
        return hint(error, "write it like 2026-01-05T22:00:00Z");
    }
    if (!strpbrk(clock.text, "+-ZzUu")) {
        reader->saw_zoneless = true;
        if (reader->source->options->local_time)
            *time = from_local(*time, reader->previous);
    }
    reader->previous = *time;
    return true;
}

/*
 * Models and forecasts look back from the last sample, so one mistyped year would hide all the real
 * history. A day allows for any time zone.
 */
bool stamp_parse(StampReader *reader, const char *text, Time *time, Error *error)
{
    if (!parse_any(reader, text, time, error))
        return false;
    if (*time <= reader->present + DAY)
        return true;
    error_set(error, ERROR_BAD_INPUT, "time \"%s\" is in the future: %s is over a day after %s",
              text, date_phrase(*time).text, date_phrase(reader->present).text);
    return hint(error,
                "correct or remove it; if many are wrong, check --date-order, and the clocks "
                "of this host and the one that recorded them");
}

void stamp_note_assumptions(const StampReader *reader)
{
    const ImportOptions *options = reader->source->options;
    if (reader->saw_zoneless && !options->local_time)
        sentences_add(options->notes,
                      "%s: took times with no zone as UTC; \"import --timezone\" says otherwise",
                      reader->source->label);
}
