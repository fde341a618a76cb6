#include "common/site_utility.h"

#include "common/memory.h"

enum { MOST_POINTS = 64 };

static bool read_point(Document *document, Node *node, WorthPoint *point)
{
    size_t length = 0;
    if (node->type != YAML_SEQUENCE_NODE || !list_length(document, node, &length) || length != 2) {
        (void)node_fail(document, node, "a table's point must be a pair");
        return hint(document->error, "write [IOPS, money an hour], like [[0, 0], [500, 12]]");
    }
    return read_amount(document, list_item(document, node, 0), &point->iops) &&
           read_signed(document, list_item(document, node, 1), &point->money);
}

static bool read_table(Document *document, Node *node, void *into)
{
    Worth *worth = into;
    size_t length;
    if (!list_length(document, node, &length))
        return false;
    if (length < 1 || length > MOST_POINTS)
        return node_fail(document, node, "a table has from 1 to %d points", MOST_POINTS);
    for (size_t i = 0; i < length; i++) {
        WorthPoint point;
        Node *item = list_item(document, node, i);
        if (!read_point(document, item, &point))
            return false;
        if (!i && point.iops > 0)
            PUSH(worth->points, worth->point_count, (WorthPoint){0, 0});
        const WorthPoint *last = worth->point_count ? &worth->points[worth->point_count - 1] : NULL;
        if (last && (point.iops <= last->iops || point.money < last->money))
            return node_fail(document, item, "in a table, IOPS must rise and money must not fall");
        PUSH(worth->points, worth->point_count, point);
    }
    return true;
}

/* In the order of WorthKind, and then a service level's own key. */
#define WORTH_KEYS(base)                                                                           \
    {"linear", read_signed, (base) + offsetof(Worth, factor), false},                              \
        {"log", read_signed, (base) + offsetof(Worth, factor), false},                             \
        {"table", read_table, (base), false},                                                      \
        {"flat", read_signed, (base) + offsetof(Worth, factor), false},                            \
        {"per_gib_stored", read_signed, (base) + offsetof(Worth, factor), false},                  \
    {                                                                                              \
        "per_gib_served", read_signed, (base) + offsetof(Worth, factor), false                     \
    }

static const Key worth_keys[] = {WORTH_KEYS(0), {0}};
static const Key level_keys[] = {WORTH_KEYS(offsetof(ServiceLevel, worth)),
                                 {"latency", read_latency, offsetof(ServiceLevel, latency_s), true},
                                 {0}};

static bool settle_kind(Document *document, Node *node, Worth *worth)
{
    size_t given = 0;
    for (WorthKind kind = 0; worth_keys[kind].key; kind++) {
        if (mapping_value(document, node, worth_keys[kind].key)) {
            worth->kind = kind;
            given++;
        }
    }
    if (given == 1)
        return true;
    (void)node_fail(document, node, "a utility function has %zu forms, and needs one", given);
    return hint(document->error, "give linear, log, table, flat, per_gib_stored or per_gib_served");
}

static bool read_worth(Document *document, Node *node, void *into)
{
    return read_mapping(document, node, "a utility function", worth_keys, into) &&
           settle_kind(document, node, into);
}

static bool read_levels(Document *document, Node *node, void *into)
{
    Utility *utility = into;
    size_t length;
    if (!list_length(document, node, &length))
        return false;
    if (length > MOST_SERVICE_LEVELS)
        return node_fail(document, node, "there are more than %d levels", MOST_SERVICE_LEVELS);
    for (size_t i = 0; i < length; i++) {
        Node *item = list_item(document, node, i);
        ServiceLevel *level = &utility->levels[utility->level_count++];
        if (!read_mapping(document, item, "a service level", level_keys, level) ||
            !settle_kind(document, item, &level->worth))
            return false;
        if (i && level->latency_s <= level[-1].latency_s)
            return node_fail(document, item, "the levels' latencies must rise");
    }
    return true;
}

bool read_utility(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"met", read_worth, offsetof(Utility, met), true},
                               {"missed", read_worth, offsetof(Utility, missed), false},
                               {"levels", read_levels, 0, false},
                               {0}};
    Utility *utility = into;
    utility->given = true;
    if (!read_mapping(document, node, "a utility", keys, utility))
        return false;
    const Worth *met = &utility->met, *missed = &utility->missed;
    if (met->factor < 0)
        return node_fail(document, node, "\"met\" is negative");
    if (met->kind == missed->kind && missed->factor > met->factor)
        return node_fail(document, node, "\"missed\" pays more than \"met\"");
    return true;
}

void utility_free(Utility *utility)
{
    free(utility->met.points);
    free(utility->missed.points);
    for (size_t i = 0; i < utility->level_count; i++)
        free(utility->levels[i].worth.points);
}
