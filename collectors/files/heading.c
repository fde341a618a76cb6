#include "collectors/files/heading.h"

#include <ctype.h>
#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

enum { SECTOR_BYTES = 512 };

typedef enum {
    FILLER,
    READ,
    WRITE,
    RATE,  /* requests a second */
    COUNT, /* requests, in whatever time */
    LATENCY,
    WAIT, /* sysstat's word, which is in milliseconds */
    FLOW,
    QUEUE,
    SEQUENTIAL,
    HIT,
    USED,
    PERCENT,
    PER,
    PER_SECOND,
    SIZE,
    TIME,
    PERCENTILE,
    SENSES
} Sense;

/* Each word ends in a space. Tools that write KB or MB for disks nearly all mean powers of two. */
static const struct {
    Sense sense;
    const char *words;
    double amount;
} vocabulary[] = {
    {FILLER,
     "disk volume storage avg average mean total rate ratio of time depth length len sz "
     "data cache current in ",
     0},
    {READ, "read rd r ", 0},
    {READ, "reads ", 1},
    {WRITE, "write written wrtn wr w ", 0},
    {WRITE, "writes ", 1},
    {RATE, "iops tps rps ", 0},
    {COUNT,
     "io ios op ops operation operations request requests req reqs transfer transfers "
     "commands cmds ",
     0},
    {LATENCY, "latency lat response resp ", 0},
    {WAIT, "await ", 0},
    {FLOW, "throughput bandwidth bw ", 0},
    {QUEUE, "concurrency queue outstanding inflight qd aqu avgqu ", 0},
    {SEQUENTIAL, "sequential seq ", 0},
    {HIT, "hit hits ", 0},
    {USED, "used ", 0},
    {PERCENT, "% pct percent percentage ", 0},
    {PER, "/ per ", 0},
    {PER_SECOND, "ps ", 0},
    {SIZE, "b byte bytes ", 1},
    {SIZE, "bit bits ", 0.125},
    {SIZE, "sector sectors ", SECTOR_BYTES},
    {SIZE, "kb kib kbyte kbytes kilobytes ", KIB},
    {SIZE, "mb mib mbyte mbytes megabytes ", MIB},
    {SIZE, "gb gib gbyte gbytes gigabytes ", GIB},
    {SIZE, "tb tib ", TIB},
    {SIZE, "kbit kbits ", 1e3 / 8},
    {SIZE, "mbit mbits ", 1e6 / 8},
    {SIZE, "gbit gbits ", 1e9 / 8},
    {TIME, "ns nsec nanoseconds ", 1e-9},
    {TIME, "us µs μs usec usecs micros microseconds ", 1e-6},
    {TIME, "ms msec msecs millis millisecond milliseconds ", 1e-3},
    {TIME, "s sec secs second seconds ", 1},
    {TIME, "m min minute minutes ", MINUTE},
    {TIME, "h hour ", HOUR},
    {TIME, "d day ", DAY},
};

typedef struct {
    bool has[SENSES];
    double bytes, seconds, per_seconds; /* 0 if not said */
    double multiple;                    /* a number that waits for its unit */
    const char *percentile;
    bool maybe_bits, is_muddled;
} Words;

/* "Mb" may be megabits, and so may "mbps". In "mb/s", a heading has only lost its capitals. */
static bool may_be_bits(const char *word, size_t length)
{
    return word[length - 1] == 'b' && length <= 2 &&
           (!strncasecmp(word + length, "ps", 2) || isupper((unsigned char)*word));
}

static void take_amount(Words *words, double *into, double amount)
{
    words->is_muddled |= *into != 0 && *into != amount * words->multiple;
    *into = amount * words->multiple;
    words->multiple = 1;
}

static void take_word(Words *words, size_t row, const char *word, size_t length)
{
    Sense sense = vocabulary[row].sense;
    double amount = vocabulary[row].amount;
    words->has[sense] = true;
    words->has[COUNT] |= (sense == READ || sense == WRITE) && amount > 0;
    if (sense == SIZE) {
        words->maybe_bits |= may_be_bits(word, length);
        take_amount(words, &words->bytes, amount);
    } else if (sense == TIME) {
        /* "min" is the least, unless it is what a count is over. */
        words->is_muddled |= amount > 1 && !words->has[PER];
        take_amount(words, words->has[PER] ? &words->per_seconds : &words->seconds, amount);
    } else if (sense == PER_SECOND) {
        take_amount(words, &words->per_seconds, 1);
    }
}

static bool is_letter(char character)
{
    return isalpha((unsigned char)character);
}

/* The longest word that begins here, so that "ReadIOPS" and "rkB" are two each. */
static size_t take_longest(Words *words, const char *at, bool follows_letter)
{
    size_t longest = 0, best = 0;
    for (size_t row = 0; row < COUNT_OF(vocabulary); row++) {
        for (const char *word = vocabulary[row].words; *word; word += strcspn(word, " ") + 1) {
            size_t length = strcspn(word, " ");
            bool is_lone_letter = length == 1 && vocabulary[row].sense >= SIZE;
            bool stands_alone = !follows_letter && length <= strlen(at) &&
                                (!is_letter(at[length]) || !strncasecmp(at + length, "ps", 2));
            if (length > longest && !strncasecmp(at, word, length) &&
                (!is_lone_letter || stands_alone))
                longest = length, best = row;
        }
    }
    if (longest)
        take_word(words, best, at, longest);
    return longest;
}

static size_t take_percentile(Words *words, const char *at)
{
    static const char *const names[] = {"p999", "p99", "p95", "p50"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        size_t length = strlen(names[i]);
        if (!strncasecmp(at, names[i], length) && !isdigit((unsigned char)at[length])) {
            words->percentile = names[i];
            words->has[PERCENTILE] = true;
            return length;
        }
    }
    return 0;
}

/* False if there is a word that it does not know. */
static bool read_words(const char *text, Words *words)
{
    *words = (Words){.multiple = 1};
    for (const char *at = text; *at;) {
        size_t length = strspn(at, " _-.,:()[]#");
        if (text_starts_with(at, "（") || text_starts_with(at, "）"))
            length = strlen("（");
        if (!length && (length = strspn(at, "0123456789")))
            words->multiple = strtod(phrase("%.*s", (int)length, at).text, NULL);
        if (!length && !(length = take_percentile(words, at)) &&
            !(length = take_longest(words, at, at > text && is_letter(at[-1]))))
            return false;
        at += length;
    }
    return words->multiple == 1 && !words->is_muddled;
}

static bool ends_with(Figure figure, const char *ending)
{
    const char *name = figure_field(figure)->name;
    return strlen(name) >= strlen(ending) &&
           text_equal(name + strlen(name) - strlen(ending), ending);
}

static double said(double amount)
{
    return amount > 0 ? amount : NAN;
}

static double factor_of(const Words *words, Figure figure)
{
    double bytes = words->maybe_bits ? NAN : said(words->bytes);
    if (ends_with(figure, "_ms"))
        return words->per_seconds > 0 ? NAN
               : words->seconds > 0   ? sample_tidy(1000 * words->seconds)
               : words->has[WAIT]     ? 1
                                      : NAN;
    if (words->seconds > 0)
        return NAN;
    if (ends_with(figure, "bytes_per_second"))
        return bytes / said(words->per_seconds);
    if (ends_with(figure, "_bytes"))
        return words->per_seconds > 0 ? NAN : bytes;
    if (words->has[SIZE])
        return NAN;
    if (ends_with(figure, "iops"))
        return 1 / known_or(said(words->per_seconds), words->has[RATE] ? 1 : NAN);
    return words->has[PERCENT] ? 0.01 : 1;
}

static Figure directed(const Words *words, Figure both, Figure read, Figure write)
{
    return words->has[READ] == words->has[WRITE] ? both : words->has[READ] ? read : write;
}

static Figure figure_of(const Words *words)
{
    const bool *has = words->has;
    bool is_directed = has[READ] != has[WRITE];
    /* Windows says "Avg. Disk sec/Read". */
    bool is_time_each = words->seconds > 0 && has[PER] && !(words->per_seconds > 0);
    if (has[PERCENTILE])
        return has[LATENCY] && !is_directed
                   ? figure_named(phrase("latency_%s_ms", words->percentile).text)
                   : NO_FIGURE;
    if (has[HIT] || has[SEQUENTIAL])
        return is_directed || has[COUNT] || has[RATE] || has[SIZE] || has[TIME] || has[LATENCY]
                   ? NO_FIGURE
               : has[HIT] ? FIGURE_CACHE_HIT
                          : FIGURE_SEQUENTIAL;
    if (has[PERCENT])
        return has[READ] && !has[WRITE] && !has[USED] ? FIGURE_READ_SHARE : NO_FIGURE;
    if (has[QUEUE])
        return is_directed || has[TIME] || has[LATENCY] ? NO_FIGURE : FIGURE_CONCURRENCY;
    if (has[USED])
        return has[SIZE] ? figure_named("used_bytes") : NO_FIGURE;
    if (has[LATENCY] || has[WAIT] || is_time_each)
        return directed(words, FIGURE_LATENCY, FIGURE_READ_LATENCY, FIGURE_WRITE_LATENCY);
    if (words->seconds > 0 || (has[SIZE] && has[PER] && !(words->per_seconds > 0)))
        return NO_FIGURE;
    if (has[SIZE] || (has[FLOW] && !has[RATE] && !has[COUNT]))
        return is_directed || has[FLOW] || words->per_seconds > 0
                   ? directed(words, FIGURE_BYTES, FIGURE_READ_BYTES, FIGURE_WRITE_BYTES)
                   : NO_FIGURE;
    return has[RATE] || has[COUNT] || (is_directed && words->per_seconds > 0)
               ? directed(words, FIGURE_IOPS, FIGURE_READ_IOPS, FIGURE_WRITE_IOPS)
               : NO_FIGURE;
}

Meaning heading_meaning(const char *heading)
{
    Words words;
    if (!read_words(heading, &words))
        return (Meaning){NO_FIGURE, NAN};
    /* In sysstat's "rsec/s", they are sectors. */
    if (words.seconds == 1 && words.per_seconds == 1 && !words.has[SIZE] &&
        (words.has[READ] || words.has[WRITE]))
        words.seconds = 0, words.bytes = SECTOR_BYTES, words.has[SIZE] = true;
    Figure figure = figure_of(&words);
    return (Meaning){figure, figure == NO_FIGURE ? NAN : factor_of(&words, figure)};
}

double unit_factor(const char *unit, Figure figure)
{
    Words words;
    return *unit && read_words(unit, &words) ? factor_of(&words, figure) : NAN;
}

double heading_factor(const char *heading, Figure figure)
{
    for (const char *at = heading; *at; at += strcspn(at, " _(["), at += strspn(at, " _([")) {
        Words words;
        if (read_words(at, &words))
            return words.has[SIZE] || words.has[TIME] || words.has[PERCENT]
                       ? factor_of(&words, figure)
                       : 1;
    }
    return 1;
}

const char *figure_units(Figure figure)
{
    return ends_with(figure, "_ms") ? "ms, us or s"
           : ends_with(figure, "bytes_per_second")
               ? "B/s, KiB/s, Mbit/s, or B/5m for a sum over 5 minutes"
           : ends_with(figure, "_bytes") ? "B or GiB"
           : ends_with(figure, "iops")   ? "/s, or /5m for a count over 5 minutes"
                                         : "%";
}
