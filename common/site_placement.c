#include "common/site_placement.h"

#include <ctype.h>
#include <string.h>

#include "common/bounds.h"
#include "common/memory.h"
#include "common/units.h"

enum { LARGEST_GROUP = 256, MOST_APART = 1000, MOST_TIERS = 100 };

bool read_tier(Document *document, Node *node, void *into)
{
    AUTO_FREE char *name = NULL;
    if (!read_name(document, node, &name))
        return false;
    *(NameId *)into = names_add(&((Site *)document->context)->tier_names, name);
    return true;
}

static bool growth_parse(const char *text, double *bytes_per_second)
{
    const char *slash = strchr(text, '/');
    if (!slash)
        return false;
    AUTO_FREE char *size = format_text("%.*s", (int)(slash - text), text);
    const char *per = slash + 1 + strspn(slash + 1, " ");
    AUTO_FREE char *period = format_text("%s%s", isalpha((unsigned char)*per) ? "1" : "", per);
    double bytes, seconds;
    /* Under an hour, "m" would be a slip for a month. */
    if (!size_parse(text_trim(size), &bytes, &(Error){0}) ||
        !duration_parse(period, &seconds, &(Error){0}) || seconds < HOUR)
        return false;
    *bytes_per_second = bytes / seconds;
    return true;
}

bool read_growth(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    if (!text || growth_parse(text, into))
        return text;
    (void)node_fail(document, node, "growth \"%s\" is not a size for each hour or more", text);
    return hint(document->error, "write it like 2GiB/d or 50GiB/30d");
}

static size_t workload_named_in(Document *document, Node *node, const Site *site)
{
    return names_find(&site->workload_names,
                      node_text(document, mapping_value(document, node, "name")));
}

#define CONFLICT "so two workloads would be both together and apart"

/* One may be apart from all the others, so it is the shorter list that is searched. */
static bool keep_apart(Site *site, size_t one, size_t other, Error *error)
{
    Indices *own = &site->workloads[one].apart_from, *others = &site->workloads[other].apart_from;
    if (own->count < others->count ? indices_have(own, other) : indices_have(others, one))
        return true;
    if (own->count >= MOST_APART && others->count >= MOST_APART)
        return bad_input(error, "and both are apart from more than the limit of %s workloads",
                         number_phrase(MOST_APART).text);
    PUSH(own->items, own->count, other);
    PUSH(others->items, others->count, one);
    return !indices_have(&site->workloads[one].together, other) || bad_input(error, CONFLICT);
}

static int by_index(const void *left, const void *right)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    return (a > b) - (a < b);
}

static bool keep_together(Site *site, size_t one, size_t other, Error *error)
{
    size_t group[2 * LARGEST_GROUP], count = 0;
    if (indices_have(&site->workloads[one].together, other))
        return true;
    for (int side = 0; side < 2; side++) {
        const Indices *own = &site->workloads[side ? one : other].together;
        if (!own->count)
            group[count++] = side ? one : other;
        for (size_t i = 0; i < own->count; i++)
            group[count++] = own->items[i];
    }
    if (count > LARGEST_GROUP)
        return bad_input(error, "so a group would be over the limit of %d workloads",
                         LARGEST_GROUP);
    qsort(group, count, sizeof *group, by_index);
    for (size_t i = 0; i < count; i++) {
        Workload *member = &site->workloads[group[i]];
        free(member->together.items);
        member->together = (Indices){copy_items(group, count, sizeof *group), count};
        for (size_t k = 0; k < member->apart_from.count; k++)
            if (bsearch(&member->apart_from.items[k], group, count, sizeof *group, by_index))
                return bad_input(error, CONFLICT);
    }
    return true;
}

typedef struct {
    const char *key, *words;
    bool (*keep)(Site *site, size_t one, size_t other,
                 Error *error); /* the error ends a sentence */
} Relation;

static bool read_relation(Document *document, Node *node, Site *site, const Relation *relation)
{
    Node *list = mapping_value(document, node, relation->key);
    size_t self = workload_named_in(document, node, site), length = 0, other;
    AUTO_FREE char *owner =
        format_text("workload \"%s\" is %s", site->workloads[self].name, relation->words);
    Error cause;
    document->key = relation->key;
    if (list && !list_length(document, list, &length))
        return false;
    for (size_t i = 0; i < length; i++) {
        Node *item = list_item(document, list, i);
        if (!resolve_name(document, item, &site->workload_names, owner, "workload", &other))
            return false;
        if (other == self)
            return node_fail(document, item, "%s itself", owner);
        if (!relation->keep(site, self, other, &cause))
            return node_fail(document, item, "%s \"%s\", %s", owner, site->workloads[other].name,
                             cause.message);
    }
    return true;
}

bool read_companions(Document *document, Node *node, Site *site)
{
    return read_relation(document, node, site,
                         &(Relation){"apart_from", "apart from", keep_apart}) &&
           read_relation(document, node, site,
                         &(Relation){"together_with", "together with", keep_together});
}

static bool group_has_a_tier(const Site *site, const Workload *workload)
{
    for (size_t i = 0; i < workload->tiers.count; i++) {
        bool suits = true;
        for (size_t k = 0; k < workload->together.count; k++)
            suits &= workload_allows_tier(&site->workloads[workload->together.items[k]],
                                          (NameId)workload->tiers.items[i]);
        if (suits)
            return true;
    }
    return false;
}

bool read_allowed_tiers(Document *document, Node *node, Site *site)
{
    Node *list = mapping_value(document, node, "tiers");
    Workload *workload = &site->workloads[workload_named_in(document, node, site)];
    AUTO_FREE char *owner = format_text("workload \"%s\" allows", workload->name);
    size_t length = 0, tier;
    document->key = "tiers";
    if (list && !(list_within(document, list, MOST_TIERS) && list_length(document, list, &length)))
        return false;
    if (list && !length)
        return node_fail(document, list, "%s no tier", owner);
    for (size_t i = 0; i < length; i++) {
        if (!resolve_name(document, list_item(document, list, i), &site->tier_names, owner, "tier",
                          &tier))
            return site->tier_names.count ? false
                                          : hint(document->error, "give the pools a \"tier\"");
        indices_add_once(&workload->tiers, tier);
    }
    return !list || group_has_a_tier(site, workload) ||
           node_fail(document, list, "%s no tier that all its companions do", owner);
}
