#include "common/what_if.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/units.h"

#define LARGEST_FACTOR 1e6
enum { LONGEST_CHANGE = 1 << 20 };

typedef struct {
    double factor, size_bytes;
} Growth;

static bool parse_mapping(Document *document, const char *text, const char *label, Site *site,
                          Error *error)
{
    if (strlen(text) > LONGEST_CHANGE)
        return bad_input(error, "%s is longer than the limit of %s", label,
                         size_phrase(LONGEST_CHANGE).text);
    AUTO_FREE char *yaml = format_text(text[strspn(text, " ")] == '{' ? "%s" : "{%s}", text);
    bool parsed = document_parse(document, yaml, strlen(yaml), label, error);
    document->context = site;
    return parsed;
}

static bool add(Document *document, Node *node, bool needs_pool)
{
    if (!site_add_workload(document, node, needs_pool))
        return false;
    const Site *site = document->context;
    const Workload *added = &site->workloads[site->workload_count - 1];
    return added->demand.count || !isnan(added->goal_iops) ||
           node_fail(document, node, "workload \"%s\" needs a \"demand\", or an \"slo\" with iops",
                     added->name);
}

static bool grow(Document *document, Node *node, Growth growth, Sentences *notes)
{
    Site *site = document->context;
    size_t index;
    if (!resolve_name(document, node, &site->workload_names, "it grows", "workload", &index))
        return false;
    if (isnan(growth.factor) && isnan(growth.size_bytes))
        return node_fail(document, node, "\"grow\" needs a \"factor\" or a \"size\"");
    if (growth.factor > LARGEST_FACTOR)
        return node_fail(document, node, "a factor is at most a million");
    Workload *workload = &site->workloads[index];
    if (!isnan(growth.factor)) {
        workload->added_share = (1 + workload->added_share) * growth.factor - 1;
        workload->goal_iops *= growth.factor;
        sentences_add(notes, "%s asks for %g times as much", workload->name, growth.factor);
    }
    if (!isnan(growth.size_bytes)) {
        workload->size_bytes = growth.size_bytes;
        sentences_add(notes, "%s takes %s", workload->name, size_phrase(growth.size_bytes).text);
    }
    return true;
}

/* A pin cannot hold a workload to a pool that is gone. */
static bool lose(Document *document, Node *node, Sentences *notes)
{
    Site *site = document->context;
    size_t pool;
    if (!resolve_name(document, node, &site->pool_names, "it loses", "pool", &pool))
        return false;
    site->pools[pool].retire_by = 0;
    for (size_t i = 0; i < site->workload_count; i++)
        site->workloads[i].pinned &= site->workloads[i].pool != pool;
    sentences_add(notes, "%s must be emptied at once", site->pools[pool].name);
    return true;
}

static bool read_change(Document *document, Sentences *notes)
{
    static const Key keys[] = {{"add", NULL, 0, false},
                               {"grow", NULL, 0, false},
                               {"lose", NULL, 0, false},
                               {"factor", read_rate, offsetof(Growth, factor), false},
                               {"size", read_size, offsetof(Growth, size_bytes), false},
                               {0}};
    Node *root = document_root(document);
    Growth growth = {NAN, NAN};
    if (!read_mapping(document, root, "a what-if", keys, &growth))
        return false;
    Node *added = mapping_value(document, root, "add"),
         *grown = mapping_value(document, root, "grow"),
         *lost = mapping_value(document, root, "lose");
    if ((added != NULL) + (grown != NULL) + (lost != NULL) != 1)
        return node_fail(document, root, "a what-if needs one of add, grow and lose");
    if (grown)
        return grow(document, grown, growth, notes);
    if (!isnan(growth.factor) || !isnan(growth.size_bytes))
        return node_fail(document, root, "\"factor\" and \"size\" go only with \"grow\"");
    if (lost)
        return lose(document, lost, notes);
    if (!add(document, added, true))
        return false;
    const Site *site = document->context;
    const Workload *workload = &site->workloads[site->workload_count - 1];
    sentences_add(notes, "%s is added to %s", workload->name, site->pools[workload->pool].name);
    return true;
}

bool what_if_apply(Site *site, const char *text, Sentences *notes, Error *error)
{
    AUTO(document_free) Document document = {0};
    if (parse_mapping(&document, text, "--what-if", site, error) && read_change(&document, notes))
        return true;
    return error->hint[0] ? false
                          : hint(error, "write it like 'grow: orders, factor: 2', 'lose: array' or "
                                        "'add: {name: wiki, pool: array, demand: {iops: 200}}'");
}

bool what_if_newcomer(Site *site, const char *text, Error *error)
{
    AUTO(document_free) Document document = {0};
    if (parse_mapping(&document, text, "--workload", site, error) &&
        add(&document, document_root(&document), false) &&
        (!mapping_value(&document, document_root(&document), "pool") ||
         node_fail(&document, document_root(&document),
                   "it has a \"pool\", which is the question")))
        return true;
    return error->hint[0] ? false
                          : hint(error, "write it like 'name: wiki, size: 80GiB, slo: {latency: "
                                        "20ms}, demand: {iops: 200}'");
}
