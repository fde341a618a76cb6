#include "planner/control/surge.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

#define DEPARTURE 1.25    /* times the highest demand that was forecast for the hour */
#define LEAST_EXCESS 0.05 /* of the pool's time */
#define CALM_S 120.0      /* a surge that pauses for less keeps its account */

/* Declared demand has no clock of its own unless the site has a start, so any of it may be due. */
static double highest_forecast(const Moment *moment, const Tenant *tenant)
{
    const Problem *problem = moment->problem;
    if (tenant->workload->demand.count && problem->site->start == NO_TIME)
        return tenant->peak_iops;
    double highest = 0;
    for (size_t line = 0; line < size_min(problem->line_count, 1 + FEWEST_PATHS); line++)
        highest = fmax(highest, tenant_demand(problem, tenant, moment_slot(moment), line));
    return highest;
}

/* The workload that adds most to the pool beyond its forecast, if they add enough; or NO_INDEX. */
static size_t find_departure(const Moment *moment)
{
    const Indices *residents = &moment->problem->residents[moment->pool];
    size_t worst = NO_INDEX;
    double total = 0, most = 0;
    for (size_t i = 0; i < residents->count; i++) {
        const Tenant *tenant = &moment->problem->tenants[residents->items[i]];
        double demand = moment->served[residents->items[i]].demand;
        double forecast = highest_forecast(moment, tenant);
        double excess = (demand - forecast) * tenant_cost(moment->problem, tenant, moment->pool);
        if (!(demand > DEPARTURE * forecast))
            continue;
        total += excess;
        worst = excess > most ? residents->items[i] : worst;
        most = fmax(most, excess);
    }
    return total >= LEAST_EXCESS ? worst : NO_INDEX;
}

/* Money an hour. A live controller keeps something back, and so holds more than the best would. */
static double held_loss(const Moment *moment)
{
    const Indices *residents = &moment->problem->residents[moment->pool];
    double loss = 0;
    for (size_t i = 0; i < residents->count; i++) {
        const Served *served = &moment->served[residents->items[i]];
        if (served->iops < served->demand)
            loss += tier_loss(&moment->problem->tenants[residents->items[i]].tiers, 0, served->iops,
                              served->demand);
    }
    return loss;
}

static void begin(Surge *surge, const Moment *moment, size_t index, double seconds)
{
    const Tenant *tenant = &moment->problem->tenants[index];
    double forecast = round(highest_forecast(moment, tenant));
    Phrase expected = forecast > 0 ? phrase("at most %.30s were", number_phrase(forecast).text)
                                   : phrase("none were");
    *surge = (Surge){.is_on = true,
                     .since = moment->now - (Time)seconds,
                     .saved = json_object(),
                     .cause = format_text(
                         "%s asked for %s IOPS or more, where %s forecast", tenant->workload->name,
                         number_phrase(round(moment->served[index].demand)).text, expected.text)};
}

/* Equation 5, as its difference from the throttles' own account. Gives the new sum. */
static double credit(Surge *surge, const Problem *problem, const Remedy *remedy, double money)
{
    const char *workload = problem->tenants[remedy->tenant].workload->name;
    AUTO_FREE char *target = format_text("%s %s", remedy_buys(problem, remedy) ? "item" : "pool",
                                         problem->hardware[remedy->hardware].name);
    if (!json_is_object(json_object_get(surge->saved, workload)))
        json_object_set_new(surge->saved, workload, json_object());
    json_t *targets = json_object_get(surge->saved, workload);
    money += known_or(json_get_figure(targets, target), 0);
    json_put_figure(targets, target, money);
    return money;
}

/* `scale` takes the models' loss to the one that was seen. */
static bool find_cheaper(Surge *surge, const Moment *moment, double hours, double scale,
                         Remedy *best)
{
    size_t count;
    AUTO_FREE Remedy *remedies = remedies_find(moment, &count);
    double best_lead = -INFINITY;
    for (Remedy *remedy = remedies; count && remedy < remedies + count; remedy++) {
        double saved = credit(surge, moment->problem, remedy, scale * remedy->gain * hours);
        if (saved < moment->problem->site->move_cost)
            continue;
        remedy_price(moment, remedy);
        if (saved - remedy->cost > best_lead) {
            best_lead = saved - remedy->cost;
            *best = *remedy;
        }
    }
    return best_lead >= 0;
}

/* Once the move has been made, any further one must earn its own cost. */
static void notice_move(Surge *surge, const Moment *moment)
{
    const Site *site = moment->problem->site;
    NameId id = surge->bought ? names_find(&site->workload_names, surge->bought) : NO_NAME;
    if (surge->bought && (id == NO_NAME || site->workloads[id].pool != moment->pool)) {
        free(TAKE(surge->bought));
        json_object_clear(surge->saved);
    }
}

SurgeNews surge_step(Surge *surge, const Moment *moment, double seconds, Remedy *remedy)
{
    size_t departed = find_departure(moment);
    double least = departed == NO_INDEX ? 0 : moment_loss(moment);
    double rent = departed == NO_INDEX ? 0 : fmax(least, held_loss(moment));
    bool begins = !surge->is_on && rent > 0;
    if (begins)
        begin(surge, moment, departed, seconds);
    if (!surge->is_on)
        return SURGE_AS_BEFORE;
    notice_move(surge, moment);
    surge->calm_s = rent > 0 ? 0 : surge->calm_s + seconds;
    surge->rent += rent * seconds / HOUR;
    if (surge->calm_s >= CALM_S) {
        surge_free(surge);
        return SURGE_ENDED;
    }
    if (surge->bought || least == 0 ||
        !find_cheaper(surge, moment, seconds / HOUR, rent / least, remedy))
        return begins ? SURGE_BEGAN : SURGE_AS_BEFORE;
    surge->bought = copy_text(moment->problem->tenants[remedy->tenant].workload->name);
    return SURGE_BUYS;
}

json_t *surge_to_json(const Surge *surge)
{
    return surge->is_on ? json_pack("{s:o, s:s?, s:o, s:o, s:O, s:s*}", "since",
                                    json_time(surge->since), "cause", surge->cause, "calm_seconds",
                                    json_figure(surge->calm_s), "rent", json_figure(surge->rent),
                                    "saved", surge->saved, "bought", surge->bought)
                        : json_null();
}

Surge surge_from_json(const json_t *json)
{
    json_t *saved = json_object_get(json, "saved");
    if (!json_is_object(saved))
        return (Surge){0};
    return (Surge){.is_on = true,
                   .since = json_get_time(json, "since"),
                   .cause = copy_text(json_get_text(json, "cause")),
                   .calm_s = known_or(json_get_figure(json, "calm_seconds"), 0),
                   .rent = known_or(json_get_figure(json, "rent"), 0),
                   .saved = json_incref(saved),
                   .bought = copy_text(json_get_text(json, "bought"))};
}

void surge_free(Surge *surge)
{
    free(surge->cause);
    free(surge->bought);
    json_decref(surge->saved);
    *surge = (Surge){0};
}
