#include "common/site.h"

#include <math.h>
#include <string.h>

#include "common/bounds.h"
#include "common/document.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/site_placement.h"
#include "common/site_utility.h"
#include "common/textfile.h"
#include "common/units.h"

enum { FORMAT = 1, MOST_SUB_WINDOWS = 32 };

static const Site site_defaults = {
    .start = NO_TIME,
    .window = 30 * DAY,
    .move_cost = 1, /* an hour of one ordinary workload: a move must be for something */
    .margin = 0.1,
    .live_control = true,
    .advisor = {.threshold = NAN, .risk = NAN},
    .automation = AUTOMATION_DEFAULTS,
    .control = CONTROL_DEFAULTS,
};

static Site *site_of(const Document *document)
{
    return document->context;
}

void indices_add_once(Indices *indices, size_t index)
{
    if (!indices_have(indices, index))
        PUSH(indices->items, indices->count, index);
}

static bool read_path(Document *document, Node *node, void *into)
{
    size_t length, component;
    if (!list_length(document, node, &length))
        return false;
    if (length > LONGEST_PATH)
        return node_fail(document, node, "a path has more than %d components", LONGEST_PATH);
    for (size_t i = 0; i < length; i++) {
        if (!resolve_name(document, list_item(document, node, i),
                          &site_of(document)->component_names, "the path has", "component",
                          &component))
            return false;
        indices_add_once(into, component);
    }
    return true;
}

static bool read_spec(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"latency", read_latency, offsetof(Spec, latency_s), true},
        {"read_iops", read_rate, offsetof(Spec, read_iops), true},
        {"write_iops", read_rate, offsetof(Spec, write_iops), true},
        {"bandwidth", read_bandwidth, offsetof(Spec, bytes_per_second), true},
        {"fixed", read_flag, offsetof(Spec, is_fixed), false},
        {0}};
    ((Spec *)into)->given = true;
    return read_mapping(document, node, "a spec", keys, into);
}

static bool read_percentile(Document *document, Node *node, void *into)
{
    double *percentile = into;
    return read_amount(document, node, percentile) &&
           ((*percentile >= 50 && *percentile <= 99.9) ||
            node_fail(document, node, "a percentile is from 50 to 99.9, and not %g", *percentile));
}

static bool read_slo(Document *document, Node *node, void *workload)
{
    static const Key keys[] = {
        {"latency", read_latency, offsetof(Workload, goal_s), false},
        {"percentile", read_percentile, offsetof(Workload, goal_percentile), false},
        {"iops", read_rate, offsetof(Workload, goal_iops), false},
        {"bandwidth", read_bandwidth, offsetof(Workload, goal_bytes_per_second), false},
        {0}};
    const Workload *read = workload;
    return read_mapping(document, node, "an slo", keys, workload) &&
           (isnan(read->goal_percentile) || !isnan(read->goal_s) ||
            node_fail(document, node, "an slo has a percentile, and no latency"));
}

static bool read_io(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"size", read_size, offsetof(IoMix, size_bytes), false},
                               {"read", read_share, offsetof(IoMix, read), false},
                               {"sequential", read_share, offsetof(IoMix, sequential), false},
                               {"cache_hit", read_share, offsetof(IoMix, cache_hit), false},
                               {0}};
    return read_mapping(document, node, "an io", keys, into);
}

static bool read_demand_rates(Document *document, Node *node, void *into)
{
    DeclaredDemand *demand = into;
    bool steady = node->type == YAML_SCALAR_NODE;
    size_t length = 1;
    if (!steady && !list_length(document, node, &length))
        return false;
    if (!length)
        return node_fail(document, node, "the list of iops is empty");
    demand->iops = NEW(double, length);
    demand->count = length;
    for (size_t i = 0; i < length; i++)
        if (!read_amount(document, steady ? node : list_item(document, node, i), &demand->iops[i]))
            return false;
    return true;
}

static bool read_demand(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"iops", read_demand_rates, 0, true},
                               {"every", read_period, offsetof(DeclaredDemand, every), false},
                               {0}};
    DeclaredDemand *demand = into;
    if (!read_mapping(document, node, "a demand", keys, demand))
        return false;
    if (demand->count == 1)
        demand->every = LONGEST_WINDOW;
    if (demand->every)
        return true;
    (void)node_fail(document, node, "a demand has no \"every\"");
    return hint(document->error, "say how long each figure lasts, like \"every: 1h\"");
}

static bool claim_name(Document *document, Node *node, Names *names, const char *kind,
                       const char *name)
{
    size_t before = names->count;
    if (names_add(names, name) == before)
        return true;
    (void)node_fail(document, node, "there is already a %s named \"%s\"", kind, name);
    return hint(document->error, "give each its own name");
}

static bool read_component(Document *document, Node *node, Site *site)
{
    static const Key keys[] = {{"name", read_name, offsetof(Component, name), true},
                               {"spec", read_spec, offsetof(Component, spec), false},
                               {0}};
    PUSH(site->components, site->component_count, (Component){0});
    Component *component = &site->components[site->component_count - 1];
    return read_mapping(document, node, "a component", keys, component) &&
           claim_name(document, node, &site->component_names, "component", component->name);
}

static bool read_pool(Document *document, Node *node, Site *site)
{
    static const Key keys[] = {{"name", read_name, offsetof(Pool, name), true},
                               {"capacity", read_size, offsetof(Pool, capacity_bytes), false},
                               {"spec", read_spec, offsetof(Pool, spec), false},
                               {"path", read_path, offsetof(Pool, path), false},
                               {"control", read_control, offsetof(Pool, control), false},
                               {"tier", read_tier, offsetof(Pool, tier), false},
                               {"retire_by", read_time, offsetof(Pool, retire_by), false},
                               {0}};
    PUSH(site->pools, site->pool_count,
         (Pool){.capacity_bytes = NAN,
                .control = site->control,
                .tier = NO_NAME,
                .retire_by = END_OF_TIME});
    Pool *pool = &site->pools[site->pool_count - 1];
    if (!read_mapping(document, node, "a pool", keys, pool))
        return false;
    /* Samples name pools and components in one column, so the two must differ. */
    bool is_component = names_find(&site->component_names, pool->name) != NO_NAME;
    return claim_name(document, node, is_component ? &site->component_names : &site->pool_names,
                      is_component ? "component" : "pool", pool->name);
}

static bool check_utility(Document *document, Node *node, const Workload *workload)
{
    const Utility *utility = &workload->utility;
    bool stored =
        utility->met.kind == WORTH_PER_GIB_STORED || utility->missed.kind == WORTH_PER_GIB_STORED;
    for (size_t i = 0; i < utility->level_count; i++)
        stored |= utility->levels[i].worth.kind == WORTH_PER_GIB_STORED;
    if (stored && isnan(workload->size_bytes))
        return node_fail(document, node, "workload \"%s\" has per_gib_stored, and no \"size\"",
                         workload->name);
    if (utility->level_count && !(utility->levels[0].latency_s > workload->goal_s))
        return node_fail(document, node, "workload \"%s\" needs an slo latency below its levels'",
                         workload->name);
    return true;
}

/* `node` is the list of all the workloads, or one that is added to them. */
static bool check_reserves(Document *document, Node *node, const Site *site)
{
    AUTO_FREE double *reserved = NEW(double, site->pool_count);
    for (size_t i = 0; i < site->workload_count; i++) {
        size_t pool = site->workloads[i].pool;
        reserved[pool] += site->workloads[i].time_share.reserve;
        if (!reserves_fit(site->pools[pool].name, reserved[pool], document->error))
            return node_blame(
                document, node->type == YAML_SEQUENCE_NODE ? list_item(document, node, i) : node);
    }
    return true;
}

static bool read_own_keys(Document *document, Node *node, Site *site)
{
    static const Key keys[] = {
        {"name", read_name, offsetof(Workload, name), true},
        {"pool", NULL, 0, false},
        {"path", read_path, offsetof(Workload, path), false},
        {"size", read_size, offsetof(Workload, size_bytes), false},
        {"growth", read_growth, offsetof(Workload, growth_bytes_per_second), false},
        {"priority", read_amount, offsetof(Workload, priority), false},
        {"slo", read_slo, 0, false},
        {"min_iops", read_amount, offsetof(Workload, min_iops), false},
        {"time_share", read_time_share, offsetof(Workload, time_share), false},
        {"max_concurrency", read_count, offsetof(Workload, max_concurrency), false},
        {"bands", read_bands, offsetof(Workload, bands), false},
        {"pinned", read_flag, offsetof(Workload, pinned), false},
        {"apart_from", NULL, 0, false},
        {"together_with", NULL, 0, false},
        {"tiers", NULL, 0, false},
        {"io", read_io, offsetof(Workload, io), false},
        {"utility", read_utility, offsetof(Workload, utility), false},
        {"demand", read_demand, offsetof(Workload, demand), false},
        {0}};
    static const Workload defaults = {.size_bytes = NAN,
                                      .growth_bytes_per_second = NAN,
                                      .priority = 1,
                                      .goal_s = NAN,
                                      .goal_iops = NAN,
                                      .goal_percentile = NAN,
                                      .goal_bytes_per_second = NAN,
                                      .min_iops = NAN,
                                      .io = {NAN, NAN, NAN, NAN}};
    PUSH(site->workloads, site->workload_count, defaults);
    Workload *workload = &site->workloads[site->workload_count - 1];
    return read_mapping(document, node, "a workload", keys, workload) &&
           claim_name(document, node, &site->workload_names, "workload", workload->name) &&
           check_utility(document, node, workload);
}

static bool read_workload(Document *document, Node *node, Site *site)
{
    if (!read_own_keys(document, node, site))
        return false;
    Workload *workload = &site->workloads[site->workload_count - 1];
    Node *pool = mapping_value(document, node, "pool");
    if (!pool)
        return node_fail(document, node, "a workload has no \"pool\"");
    AUTO_FREE char *owner = format_text("workload \"%s\" is on", workload->name);
    return resolve_name(document, pool, &site->pool_names, owner, "pool", &workload->pool);
}

bool site_add_workload(Document *document, Node *node, bool needs_pool)
{
    Site *site = site_of(document);
    return (needs_pool ? read_workload : read_own_keys)(document, node, site) &&
           (!needs_pool || check_reserves(document, node, site)) &&
           read_companions(document, node, site) && read_allowed_tiers(document, node, site);
}

static bool read_catalog_item(Document *document, Node *node, Site *site)
{
    static const Key keys[] = {
        {"name", read_name, offsetof(CatalogItem, name), true},
        {"cost", read_amount, offsetof(CatalogItem, cost), true},
        {"upkeep", read_amount, offsetof(CatalogItem, upkeep), false},
        {"lead_time", read_delay, offsetof(CatalogItem, lead_time_s), false},
        {"lifetime", read_lifetime, offsetof(CatalogItem, lifetime_s), false},
        {"capacity", read_size, offsetof(CatalogItem, capacity_bytes), true},
        {"spec", read_spec, offsetof(CatalogItem, spec), true},
        {"path", read_path, offsetof(CatalogItem, path), false},
        {"tier", read_tier, offsetof(CatalogItem, tier), false},
        {0}};
    PUSH(site->catalog, site->catalog_count, (CatalogItem){.lifetime_s = NAN, .tier = NO_NAME});
    CatalogItem *item = &site->catalog[site->catalog_count - 1];
    return read_mapping(document, node, "a catalog item", keys, item) &&
           claim_name(document, node, &site->catalog_names, "catalog item", item->name);
}

static bool read_each(Document *document, Node *list, bool (*read)(Document *, Node *, Site *))
{
    size_t length;
    if (!list_length(document, list, &length))
        return false;
    for (size_t i = 0; i < length; i++)
        if (!read(document, list_item(document, list, i), site_of(document)))
            return false;
    return true;
}

static bool read_components(Document *document, Node *list, void *site)
{
    (void)site;
    return list_within(document, list, LONGEST_LIST) && read_each(document, list, read_component);
}

static bool read_pools(Document *document, Node *list, void *site)
{
    return list_within(document, list, LONGEST_LIST) && read_each(document, list, read_pool) &&
           (((Site *)site)->pool_count || node_fail(document, list, "there are no pools"));
}

static bool read_workloads(Document *document, Node *list, void *site)
{
    return list_within(document, list, MOST_WORKLOADS) &&
           read_each(document, list, read_workload) && check_reserves(document, list, site) &&
           read_each(document, list, read_companions) &&
           read_each(document, list, read_allowed_tiers);
}

static bool read_catalog(Document *document, Node *list, void *site)
{
    (void)site;
    return list_within(document, list, LONGEST_LIST) &&
           read_each(document, list, read_catalog_item);
}

static bool read_sub_window(Document *document, Node *node, Site *site)
{
    AdvisorSettings *advisor = &site->advisor;
    Time end;
    if (!read_period(document, node, &end))
        return false;
    size_t count = advisor->sub_window_count;
    if (count == MOST_SUB_WINDOWS)
        return node_fail(document, node, "there are more than %d sub_windows", MOST_SUB_WINDOWS);
    if (count && end <= advisor->sub_windows[count - 1]) {
        (void)node_fail(document, node, "sub_windows must rise");
        return hint(document->error, "each is an end, counted from the start, like [1d, 7d, 30d]");
    }
    PUSH(advisor->sub_windows, advisor->sub_window_count, end);
    return true;
}

static bool read_sub_windows(Document *document, Node *list, void *advisor)
{
    (void)advisor;
    return read_each(document, list, read_sub_window);
}

static bool read_advisor(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"sub_windows", read_sub_windows, 0, false},
        {"threshold", read_share, offsetof(AdvisorSettings, threshold), false},
        {0}};
    return read_mapping(document, node, "the advisor's settings", keys, into);
}

static bool read_window(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    return text && (window_parse(text, into, document->error) || node_blame(document, node));
}

static bool read_margin(Document *document, Node *node, void *into)
{
    return read_share(document, node, into) &&
           (*(double *)into < 1 || node_fail(document, node, "a margin of 1 leaves no goal"));
}

/* Not trimmed: a file's name may end in a space, and an option's value may be a tab. */
static bool read_word(Document *document, Node *node, void *words)
{
    if (node->type != YAML_SCALAR_NODE)
        return node_fail(document, node, "\"%s\" must list single values", document->key);
    sentences_add(words, "%s", (const char *)node->data.scalar.value);
    return true;
}

static bool read_words(Document *document, Node *node, void *words)
{
    return node->type == YAML_SCALAR_NODE ? read_word(document, node, words)
                                          : list_within(document, node, LONGEST_LIST) &&
                                                read_items(document, node, read_word, words);
}

static bool read_history(Document *document, Node *node, void *history)
{
    static const Key keys[] = {{"files", read_words, offsetof(SiteHistory, files), true},
                               {"options", read_words, offsetof(SiteHistory, options), false},
                               {0}};
    return node->type == YAML_MAPPING_NODE
               ? read_mapping(document, node, "a history", keys, history)
               : read_words(document, node, &((SiteHistory *)history)->files);
}

static bool has_key(const char *text, const char *key)
{
    for (const char *at = text; (at = strcasestr(at, key));) {
        at += strlen(key);
        if (at[strspn(at, "\"' ")] == ':')
            return true;
    }
    return false;
}

bool site_recognises(const char *text)
{
    return has_key(text, "pools") || has_key(text, "workloads");
}

/* YAML's own complaint about a file of samples would only mislead. */
static void explain_other_kind(const char *text, size_t length, const char *file, Error *error)
{
    AUTO_FREE char *whole = format_text("%.*s", (int)length, text);
    if (site_recognises(whole) || !*text_trim(whole))
        return;
    error_set(error, ERROR_BAD_INPUT, "%s:1: this is not a site: it has no \"pools\"", file);
    error_set_hint(error,
                   "if it holds samples, write a site as in docs/site.md, and add \"history: %s\" "
                   "to it; \"headroom model\" and \"headroom forecast\" take samples alone",
                   file);
}

bool site_parse(const char *text, size_t length, const char *file, Site *site, Error *error)
{
    static const Key keys[] = {{"format", NULL, 0, false},
                               {"start", read_time, offsetof(Site, start), false},
                               {"window", read_window, offsetof(Site, window), false},
                               {"step", read_period, offsetof(Site, step), false},
                               {"budget", read_amount, offsetof(Site, budget), false},
                               {"move_cost", read_amount, offsetof(Site, move_cost), false},
                               {"margin", read_margin, offsetof(Site, margin), false},
                               {"risk", read_share, offsetof(Site, advisor.risk), false},
                               {"live_control", read_flag, offsetof(Site, live_control), false},
                               {"history", read_history, offsetof(Site, history), false},
                               {"advisor", read_advisor, offsetof(Site, advisor), false},
                               {"automation", read_automation, offsetof(Site, automation), false},
                               {"control", read_control, offsetof(Site, control), false},
                               {"components", read_components, 0, false},
                               {"pools", read_pools, 0, true},
                               {"catalog", read_catalog, 0, false},
                               {"workloads", read_workloads, 0, true},
                               {0}};
    AUTO(document_free) Document document = {0};
    *site = site_defaults;
    bool parsed = document_parse(&document, text, length, file, error);
    document.context = site;
    if (parsed && check_format(&document, FORMAT) &&
        read_mapping(&document, document_root(&document), "the site", keys, site))
        return true;
    site_free(site);
    if (!parsed || document_root(&document)->type != YAML_MAPPING_NODE)
        explain_other_kind(text, length, file, error);
    if (!error->hint[0])
        error_set_hint(error, "docs/site.md describes every key");
    return false;
}

bool site_load(const char *path, Site *site, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    return textfile_read(path, &text, error) &&
           site_parse(text.data, text.length, path, site, error);
}

Sentences site_history_paths(const Site *site, const char *site_path)
{
    Sentences paths = {0};
    for (size_t i = 0; i < site->history.files.count; i++)
        PUSH(paths.items, paths.count, path_beside(site_path, site->history.files.items[i]));
    return paths;
}

void site_free(Site *site)
{
    for (Pool *pool = site->pools; site->pool_count--; pool++) {
        free(pool->name);
        free(pool->path.items);
    }
    for (Component *component = site->components; site->component_count--; component++)
        free(component->name);
    for (Workload *workload = site->workloads; site->workload_count--; workload++) {
        free(workload->name);
        free(workload->path.items);
        free(workload->apart_from.items);
        free(workload->together.items);
        free(workload->tiers.items);
        free(workload->demand.iops);
        utility_free(&workload->utility);
    }
    for (CatalogItem *item = site->catalog; site->catalog_count--; item++) {
        free(item->name);
        free(item->path.items);
    }
    free(site->pools);
    free(site->components);
    free(site->workloads);
    free(site->catalog);
    sentences_free(&site->history.files);
    sentences_free(&site->history.options);
    free(site->advisor.sub_windows);
    automation_free(&site->automation);
    names_free(&site->pool_names);
    names_free(&site->component_names);
    names_free(&site->workload_names);
    names_free(&site->catalog_names);
    names_free(&site->tier_names);
    *site = (Site){0};
}

/* Where the site says nothing of control, nothing is limited that a person has not allowed. */
ControlSettings site_control(const Site *site, size_t pool)
{
    const ControlSettings *own = &site->pools[pool].control;
    ControlSettings settings = own->given ? *own : site->control;
    Mode throttles = site->automation.modes[ACTION_THROTTLE];
    if (!settings.given && !site->live_control)
        settings.controller = CONTROLLER_NONE;
    if (throttles == MODE_ADVISE || (!settings.given && throttles != MODE_AUTOMATIC))
        settings.mode = CONTROL_WATCH;
    return settings;
}

double workload_floor(const Workload *workload)
{
    return fmax(known_or(workload->min_iops, workload->goal_iops / 10), 1);
}

size_t path_join(const Indices *first, const Indices *second, size_t *joined)
{
    size_t length = 0;
    for (size_t i = 0; first && i < first->count; i++)
        joined[length++] = first->items[i];
    for (size_t i = 0; second && i < second->count; i++)
        if (!first || !indices_have(first, second->items[i]))
            joined[length++] = second->items[i];
    return length;
}

bool window_parse(const char *text, Time *window, Error *error)
{
    double seconds;
    if (!duration_parse(text, &seconds, error))
        return error_at(error, "window");
    if (seconds < SHORTEST_WINDOW || seconds > LONGEST_WINDOW) {
        error_set(error, ERROR_BAD_INPUT, "window \"%s\" is too %s", text,
                  seconds < SHORTEST_WINDOW ? "short" : "long");
        return hint(error, "a window is from 1m to %dd", LONGEST_WINDOW / DAY);
    }
    *window = llround(seconds);
    return true;
}

Phrase goal_phrase(const Workload *workload)
{
    Phrase latency = duration_phrase(workload->goal_s);
    return isnan(workload->goal_percentile)
               ? latency
               : phrase("%.40s p%g", latency.text, workload->goal_percentile);
}
