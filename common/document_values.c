/* The readers of single values that document.h declares. */
#include <math.h>
#include <string.h>

#include "common/document.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/numerals.h"
#include "common/spelled_time.h"
#include "common/units.h"

/* Far beyond real use, and small enough that sums and products stay finite. */
#define LARGEST_NUMBER 1e15
#define SMALLEST_RATE 1e-9
#define LARGEST_SIZE 1e21
#define LONGEST_DURATION (100 * 365.0 * DAY)

enum { NAMES_IN_A_HINT = 8 };

/* For an error from a parser that knows neither the place nor the key. */
static bool blame_key(Document *document, Node *node)
{
    error_set_prefix(document->error, "%s", document->key);
    return node_blame(document, node);
}

bool read_text(Document *document, Node *node, void *into)
{
    *(char **)into = copy_text(node_text(document, node));
    return *(char **)into;
}

bool read_name(Document *document, Node *node, void *into)
{
    return read_text(document, node, into) &&
           (name_check(*(char **)into, document->error) || node_blame(document, node));
}

bool read_flag(Document *document, Node *node, void *into)
{
    static const char *const spellings[] = {"false", "true", "no", "yes", "off", "on"};
    const char *text = node_text(document, node);
    for (size_t i = 0; text && i < COUNT_OF(spellings); i++) {
        if (strcasecmp(text, spellings[i]) == 0) {
            *(bool *)into = i % 2;
            return true;
        }
    }
    return text && node_fail(document, node, "%s \"%s\" is not true or false", document->key, text);
}

bool read_time(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    if (!text || time_parse(text, into, document->error))
        return text;
    SpelledTime spelled;
    if (spelled_time_parse(text, &spelled) && spelled.zone != ZONE_NAMED) {
        if (spelled_time_is_ambiguous(&spelled))
            error_set(document->error, ERROR_BAD_INPUT,
                      "\"%s\" could have the day or the month first", text);
        else if (spelled_time_resolve(&spelled, spelled.order, into))
            return true;
        error_set_hint(document->error, "write it like 2026-01-05T22:00:00Z");
    }
    return blame_key(document, node);
}

typedef bool Parse(const char *text, double *value, Error *error);

static bool parse_plain(const char *text, double *value, Error *error)
{
    if (number_parse(text, value))
        return true;
    error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a number", text);
    return hint(error, "write a plain number like 1500 or 0.7, with no unit or thousands mark");
}

static bool read_between(Document *document, Node *node, Parse *parse, double least, double most,
                         double *into)
{
    const char *text = node_text(document, node);
    if (!text)
        return false;
    AUTO_FREE char *pointed = copy_text(text);
    char *comma = strchr(pointed, ',');
    if (comma && !numeral_may_be_thousands(pointed, comma))
        *comma = '.';
    if (!parse(pointed, into, &(Error){0}) && !parse(text, into, document->error))
        return blame_key(document, node);
    if (*into >= least && *into <= most)
        return true;
    (void)node_fail(document, node, "%s \"%s\" is too %s", document->key, text,
                    *into < least ? "small" : "large");
    return hint(document->error, "it must be %s",
                most == 1   ? "a share from 0 to 1, such as 0.7 for 70%"
                : *into > 0 ? "of a size that real storage has"
                : least > 0 ? "above 0"
                            : "0 or more");
}

bool read_signed(Document *document, Node *node, void *into)
{
    return read_between(document, node, parse_plain, -LARGEST_NUMBER, LARGEST_NUMBER, into);
}

bool read_amount(Document *document, Node *node, void *into)
{
    return read_between(document, node, parse_plain, 0, LARGEST_NUMBER, into);
}

bool read_rate(Document *document, Node *node, void *into)
{
    return read_between(document, node, parse_plain, SMALLEST_RATE, LARGEST_NUMBER, into);
}

bool read_share(Document *document, Node *node, void *into)
{
    return read_between(document, node, parse_plain, 0, 1, into);
}

bool read_delay(Document *document, Node *node, void *into)
{
    return read_between(document, node, duration_parse, 0, LONGEST_DURATION, into);
}

bool read_duration(Document *document, Node *node, void *into)
{
    return read_between(document, node, duration_parse, SMALLEST_RATE, LONGEST_DURATION, into);
}

static bool read_unless_minutes(Document *document, Node *node, void *into, const char *advice)
{
    if (!read_duration(document, node, into))
        return false;
    const char *text = node_text(document, node);
    if (text[strlen(text) - 1] != 'm')
        return true;
    (void)node_fail(document, node, "%s \"%s\" is in minutes", document->key, text);
    return hint(document->error, "%s; if you do mean minutes, write %sin", advice, text);
}

bool read_latency(Document *document, Node *node, void *into)
{
    return read_unless_minutes(document, node, into, "milliseconds are \"ms\"");
}

bool read_lifetime(Document *document, Node *node, void *into)
{
    return read_unless_minutes(document, node, into, "write months in days, like 1095d for 36");
}

bool read_period(Document *document, Node *node, void *into)
{
    double seconds;
    if (!read_duration(document, node, &seconds))
        return false;
    *(Time *)into = llround(seconds);
    if (seconds >= 1 && fabs(seconds - round(seconds)) < 1e-6)
        return true;
    return node_fail(document, node, "%s \"%s\" is not a whole number of seconds", document->key,
                     node_text(document, node));
}

bool read_size(Document *document, Node *node, void *into)
{
    return read_between(document, node, size_parse, 1, LARGEST_SIZE, into);
}

bool read_bandwidth(Document *document, Node *node, void *into)
{
    return read_between(document, node, bandwidth_parse, 1, LARGEST_SIZE, into);
}

bool read_file_path(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    if (!text)
        return false;
    *(char **)into = absolute_beside(document->file, text);
    return *text || node_fail(document, node, "%s is empty", document->key);
}

bool read_items(Document *document, Node *list, ReadValue *read, void *into)
{
    size_t length;
    if (!list_length(document, list, &length))
        return false;
    for (size_t i = 0; i < length; i++)
        if (!read(document, list_item(document, list, i), into))
            return false;
    return true;
}

bool claim_once(Document *document, Node *node, Names *names, const char *name)
{
    size_t before = names->count;
    return names_add(names, name) == before ||
           node_fail(document, node, "\"%s\" is listed twice", name);
}

bool resolve_name(Document *document, Node *node, const Names *names, const char *owner,
                  const char *kind, size_t *index)
{
    const char *name = node_text(document, node);
    if (!name)
        return false;
    *index = names_find(names, name);
    if (*index != NO_NAME)
        return true;
    const char *const *known = (const char *const *)names->text;
    const char *nearest = text_nearest(name, known, names->count);
    AUTO_FREE char *list = text_list(known, names->count, NAMES_IN_A_HINT, true);
    (void)node_fail(document, node, "%s unknown %s \"%s\"", owner, kind, name);
    if (!names->count)
        return hint(document->error, "add it under \"%ss\"", kind);
    if (nearest && names->count > NAMES_IN_A_HINT)
        return hint(document->error, "did you mean \"%s\"?", nearest);
    return hint(document->error, "the %s%s %s", kind, names->count > 1 ? "s are" : " is", list);
}

bool check_format(Document *document, int known)
{
    Node *root = document_root(document);
    Node *node = root->type == YAML_MAPPING_NODE ? mapping_value(document, root, "format") : NULL;
    double format = known;
    document->key = "format";
    if (node && !read_amount(document, node, &format))
        return false;
    if (!node || format == known)
        return true;
    (void)node_fail(document, node, "this Headroom cannot read format %g", format);
    return hint(document->error, "it reads \"format: %d\"", known);
}

bool read_choice(Document *document, Node *node, const char *what, const char *const *names,
                 size_t count, unsigned *choice)
{
    const char *text = node_text(document, node);
    if (!text)
        return false;
    for (*choice = 0; *choice < count; ++*choice)
        if (strcasecmp(text, names[*choice]) == 0)
            return true;
    AUTO_FREE char *list = text_list(names, count, count, true);
    (void)node_fail(document, node, "there is no %s \"%s\"", what, text);
    return hint(document->error, "the %ss are %s", what, list);
}
