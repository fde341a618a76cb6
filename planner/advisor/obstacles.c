#include "planner/advisor/obstacles.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/openings.h"
#include "planner/advisor/rules.h"

enum { NAMES_IN_A_CLAUSE = 3 };

/* In the order that a move meets them. A tenant's is the furthest that it gets towards any pool. */
typedef enum {
    PINNED,
    UNSIZED,
    OWN_PATH,
    TIED,
    NO_OTHER_POOL, /* from here on, a purchase could help */
    SAME_PATH,
    RETIRING,
    WRONG_TIER,
    UNKNOWN_POOL,
    NO_ROOM,
    NO_TIME_SHARE,
    KEPT_APART,
    NO_OPENING,
    SLOW_COPY,
    NO_GAIN,
    NOT_ENOUGH,
    OBSTACLES
} Obstacle;

/* The words around the tenants' names. */
static const struct {
    const char *before, *after_one, *after_many;
} clauses[OBSTACLES] = {
    [PINNED] = {"", " is pinned", " are pinned"},
    [UNSIZED] = {"", " has no size", " have no size"},
    [OWN_PATH] = {"", " crosses it from any pool", " cross it from any pool"},
    [TIED] = {"together_with ties ", " to a workload that cannot move",
              " to workloads that cannot move"},
    [NO_OTHER_POOL] = {"there is no other pool for ", "", ""},
    [SAME_PATH] = {"", " would cross it from every other pool too",
                   " would cross it from every other pool too"},
    [RETIRING] = {"every other pool for ", " is being retired", " is being retired"},
    [WRONG_TIER] = {"no other pool is of a tier for ", "", ""},
    [NO_OPENING] = {"no change window opens in time for ", "", ""},
    [UNKNOWN_POOL] = {"no pool of known capacity and speed can take ", "", ""},
    [NO_ROOM] = {"no other pool has room for ", "", ""},
    [NO_TIME_SHARE] = {"no other pool has the time left to reserve for ", "", ""},
    [KEPT_APART] = {"apart_from keeps ", " off every pool with room", " off every pool with room"},
    [SLOW_COPY] = {"copying ", " would outlast the window", " would outlast the window"},
    [NO_GAIN] = {"moving ", " does not pay", " does not pay"},
    [NOT_ENOUGH] = {"moving ", " would not be enough", " would not be enough"},
};

/* Those that would have to go along; itself among them. */
static Indices party_of(const Schedule *schedule, const size_t *tenant)
{
    const Indices *group = &schedule->problem->tenants[*tenant].workload->together;
    return group->count && rules_parted_from(schedule, *tenant) == NO_INDEX
               ? *group
               : (Indices){(size_t *)tenant, 1};
}

static Obstacle obstacle_to(const Schedule *schedule, const Trouble *trouble, Move move,
                            Time settled)
{
    const Problem *problem = schedule->problem;
    const Hardware *hardware = pool_hardware(schedule, move.to);
    if (path_crosses(problem, hardware->path, trouble->component))
        return SAME_PATH;
    Indices party = party_of(schedule, &move.tenant);
    double bytes = 0;
    for (size_t i = 0; i < party.count; i++) {
        if (!tenant_may_enter(&problem->tenants[party.items[i]], hardware))
            return hardware->retire_by == END_OF_TIME ? WRONG_TIER : RETIRING;
        bytes += tenant_bytes(problem, &problem->tenants[party.items[i]], END_OF_TIME);
    }
    if (isnan(hardware->capacity_bytes) || !(hardware->judged || trouble->is_breach))
        return UNKNOWN_POOL;
    if (rules_breach(schedule, move.to).excess_bytes + bytes > 0)
        return NO_ROOM;
    Time start = time_max(settled, rules_earliest_arrival(schedule, move.tenant, move.to));
    if (start == END_OF_TIME)
        return problem->tenants[move.tenant].reserve > 0 &&
                       !rules_keep_apart(schedule, move.tenant, move.to)
                   ? NO_TIME_SHARE
                   : KEPT_APART;
    start = openings_next(problem, start);
    if (start == END_OF_TIME)
        return NO_OPENING;
    if (move_at_speed(schedule, move, MOST_COPY_SHARE, start).copy.end > problem->window.end)
        return SLOW_COPY;
    return trouble->is_breach ? NOT_ENOUGH : NO_GAIN;
}

static Obstacle obstacle_of(const Schedule *schedule, const Trouble *trouble, size_t index)
{
    const Tenant *tenant = &schedule->problem->tenants[index];
    if (path_crosses(schedule->problem, &tenant->workload->path, trouble->component))
        return OWN_PATH;
    if (!tenant->movable)
        return tenant->workload->pinned ? PINNED : UNSIZED;
    Indices party = party_of(schedule, &index);
    for (size_t i = 0; i < party.count; i++)
        if (!schedule->problem->tenants[party.items[i]].movable)
            return TIED;
    Time settled;
    Move move = {.tenant = index, .from = tenant_home(schedule, index, &settled)};
    Obstacle furthest = NO_OTHER_POOL;
    for (; move.to < schedule_pool_count(schedule); move.to++) {
        Obstacle obstacle =
            move.to == move.from ? furthest : obstacle_to(schedule, trouble, move, settled);
        furthest = obstacle > furthest ? obstacle : furthest;
    }
    return furthest;
}

static void start_clause(Buffer *text)
{
    buffer_add(text, text->length ? "; " : "");
}

static void add_move_clause(Buffer *text, const Verdict *verdict, const Trouble *trouble,
                            const Obstacle *obstacles, Obstacle obstacle)
{
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    for (size_t i = 0; i < trouble->tenants.count; i++)
        if (obstacles[i] == obstacle)
            PUSH(names, count, tenant_name(verdict, trouble->tenants.items[i]));
    if (!count)
        return;
    AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_CLAUSE, false);
    start_clause(text);
    buffer_format(text, "%s%s%s", clauses[obstacle].before, list,
                  count == 1 ? clauses[obstacle].after_one : clauses[obstacle].after_many);
}

static double tenants_loss(const Ledger *ledger, const Indices *tenants)
{
    double loss = 0;
    for (size_t i = 0; i < tenants->count; i++)
        for (size_t pool = 0; pool < ledger->pool_count; pool++)
            loss += ledger_account(ledger, tenants->items[i], pool)->outcome.loss;
    return loss;
}

static void add_why_none_pays(Buffer *text, const Verdict *verdict, const Trouble *trouble)
{
    const Offer *offer = trouble->offer;
    const char *further = verdict->schedule->purchase_count ? "further " : "";
    if (trouble->is_breach)
        buffer_add(text, "no purchase would mend it");
    else if (!verdict->problem->may_buy)
        buffer_add(text, "history is too short to justify a purchase");
    else if (!offer)
        buffer_format(text, "no %spurchase pays for itself in this window", further);
    else if (offer->item == NO_INDEX)
        buffer_format(text, "no %spurchase would spare an hour of a missed goal", further);
    else if (tenants_loss(&offer->ledger, &trouble->tenants) >=
             tenants_loss(&verdict->planned, &trouble->tenants))
        buffer_add(text, "a purchase would do more good elsewhere");
    else
        buffer_format(text,
                      "the best %spurchase, %s (%s), would spare %s h of missed goals, and pays if "
                      "such an hour costs you over %s",
                      further, verdict->problem->site->catalog[offer->item].name,
                      number_phrase(verdict->problem->site->catalog[offer->item].cost).text,
                      number_phrase(offer->hours).text, number_phrase(offer->break_even).text);
}

/* Of the items that could take `bytes` out of the trouble. Each is NULL if there is none. */
typedef struct {
    const CatalogItem *cheapest, *soonest; /* the soonest is within the budget */
} Shortlist;

static Shortlist shortlist_for(const Verdict *verdict, const Trouble *trouble, double bytes)
{
    const Site *site = verdict->problem->site;
    Shortlist list = {0};
    for (size_t i = 0; i < site->catalog_count; i++) {
        const CatalogItem *item = &site->catalog[i];
        if (item->capacity_bytes < bytes ||
            path_crosses(verdict->problem, &item->path, trouble->component))
            continue;
        if (!list.cheapest || item->cost < list.cheapest->cost)
            list.cheapest = item;
        if (item->cost <= schedule_budget_left(verdict->schedule) &&
            (!list.soonest || item->lead_time_s < list.soonest->lead_time_s))
            list.soonest = item;
    }
    return list;
}

static void add_purchase_clause(Buffer *text, const Verdict *verdict, const Trouble *trouble,
                                double bytes)
{
    Shortlist list = shortlist_for(verdict, trouble, bytes);
    start_clause(text);
    if (!verdict->problem->site->catalog_count)
        buffer_add(text, "the site has no catalog to buy from");
    else if (!list.cheapest)
        buffer_format(text, "nothing in the catalog has room for %s%s", size_phrase(bytes).text,
                      trouble->component == NO_INDEX ? "" : " on another path");
    else if (!list.soonest)
        buffer_format(text, "the cheapest purchase is %s, with %s of the budget left",
                      number_phrase(list.cheapest->cost).text,
                      number_phrase(schedule_budget_left(verdict->schedule)).text);
    else if (item_ready_time(verdict->problem,
                             (size_t)(list.soonest - verdict->problem->site->catalog)) >=
             trouble->deadline)
        buffer_format(text, "the soonest purchase, %s, has a lead time of %s, which is too late",
                      list.soonest->name, duration_phrase(list.soonest->lead_time_s).text);
    else
        add_why_none_pays(text, verdict, trouble);
}

void obstacles_add(Buffer *text, const Verdict *verdict, const Trouble *trouble)
{
    if (verdict->search->was_hurried && !trouble->is_breach) {
        buffer_add(text, " With more time, the search might mend it.");
        return;
    }
    AUTO_FREE Obstacle *obstacles = NEW(Obstacle, trouble->tenants.count);
    double smallest = INFINITY; /* of those that a purchase could take */
    for (size_t i = 0; i < trouble->tenants.count; i++) {
        size_t tenant = trouble->tenants.items[i];
        obstacles[i] = obstacle_of(verdict->schedule, trouble, tenant);
        if (obstacles[i] >= NO_OTHER_POOL)
            smallest = fmin(smallest, verdict->problem->tenants[tenant].bytes);
    }
    AUTO(buffer_free) Buffer list = {0};
    for (Obstacle obstacle = 0; obstacle < OBSTACLES; obstacle++)
        add_move_clause(&list, verdict, trouble, obstacles, obstacle);
    if (isfinite(smallest))
        add_purchase_clause(&list, verdict, trouble, smallest);
    if (list.length)
        buffer_format(text, " In the way: %s.", list.data);
}
