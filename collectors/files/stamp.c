#include "collectors/files/stamp.h"

#include <time.h>

#include "common/memory.h"

static DateOrder order_shown_in(const char *line)
{
    for (const char *at = line; *at; at += *at != '\0') {
        size_t length = strcspn(at, " \t,;|\"");
        SpelledTime spelled;
        if (length >= strlen("1/2/03") && length <= strlen("01/02/2003") && strpbrk(at, "/-") &&
            spelled_time_parse(phrase("%.*s", (int)length, at).text, &spelled) &&
            spelled.is_numeric && spelled.order && memchr(at, '.', length) == NULL &&
            spelled_time_resolve(&spelled, spelled.order, &(Time){0}))
            return spelled.order;
        at += length;
    }
    return DATES_UNSTATED;
}

static DateOrder search_for_order(const TextStream *text)
{
    AUTO(textstream_close) TextStream again = textstream_again(text);
    DateOrder order = DATES_UNSTATED;
    for (const char *line; !order && (line = textstream_line(&again));)
        order = order_shown_in(line);
    return order;
}

static bool settle_order(StampReader *reader, const SpelledTime *spelled, const char *text,
                         Error *error)
{
    if (!reader->order)
        reader->order = spelled->order;
    if (!reader->order && !reader->searched)
        reader->order = search_for_order(reader->text);
    reader->searched = true;
    if (reader->order || !spelled_time_is_ambiguous(spelled))
        return true;
    error_set(error, ERROR_BAD_INPUT, "\"%s\" could have the day or the month first", text);
    return hint(error, "say which, with --date-order dmy or --date-order mdy");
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

StampReader stamp_reader(const TextStream *text, const ImportOptions *options)
{
    return (StampReader){.text = text,
                         .options = options,
                         .order = options->date_order,
                         .present = time_max(time(NULL), options->as_of)};
}

static bool parse_any(StampReader *reader, const char *text, Time previous, Time *time,
                      Error *error)
{
    enum { PLAIN_LENGTH = sizeof "2026-01-05T22:00:00Z" - 1 };
    if (strlen(text) == PLAIN_LENGTH && text[PLAIN_LENGTH - 1] == 'Z' && text[4] == '-')
        return time_parse(text, time, error);
    SpelledTime spelled;
    bool parsed = spelled_time_parse(text, &spelled);
    if (parsed && spelled.is_numeric && !settle_order(reader, &spelled, text, error))
        return false;
    if (!parsed || !spelled_time_resolve(&spelled, reader->order, time)) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a time", text);
        return hint(error, "write it like 2026-01-05T22:00:00Z%s",
                    parsed && spelled.is_numeric ? ", or check --date-order" : "");
    }
    if (spelled.zone == ZONE_NAMED && !reader->options->local_time) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" has a zone whose letters may mean several", text);
        return hint(error, "name it with --timezone, like --timezone Europe/Paris");
    }
    reader->saw_zoneless |= spelled.zone == ZONE_NONE;
    if (spelled.zone != ZONE_KNOWN && reader->options->local_time)
        *time = from_local(*time, previous);
    return true;
}

/*
 * Models and forecasts look back from the last sample, so one mistyped year would hide all the real
 * history. A day allows for any time zone.
 */
static bool refuse_future(const StampReader *reader, const char *text, Time time, Error *error)
{
    error_set(error, ERROR_BAD_INPUT, "time \"%s\" is in the future: %s is over a day after %s",
              text, date_phrase(time).text, date_phrase(reader->present).text);
    return hint(error,
                "correct or remove it; if many are wrong, check --date-order, and the clocks "
                "of this host and the one that recorded them");
}

bool stamp_parse(StampReader *reader, const char *text, Time previous, Time *time, Error *error)
{
    return parse_any(reader, text, previous, time, error) &&
           (*time <= reader->present + DAY || refuse_future(reader, text, *time, error));
}

bool stamp_check(const StampReader *reader, double seconds, Error *error)
{
    if (!(seconds >= 0 && seconds < 1e11)) {
        error_set(error, ERROR_BAD_INPUT, "%g is not a time in seconds since 1970", seconds);
        return hint(error, "give the tool's output as it was written, with no edits");
    }
    return (Time)seconds <= reader->present + DAY ||
           refuse_future(reader, time_rfc3339((Time)seconds).text, (Time)seconds, error);
}
