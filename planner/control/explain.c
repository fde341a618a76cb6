#include "planner/control/explain.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/control/triage/triage.h"

static const char *pool_of(const Zone *zone, const Client *client)
{
    return zone->resources[client->route[0]].name;
}

static char *ward_standing(const Zone *zone)
{
    const Client *ward = zone->ward;
    return format_text("%s %s its goal of %s on %s, at %s", ward->workload->name,
                       ward->is_missed ? "missed" : "meets", goal_phrase(ward->workload).text,
                       pool_of(zone, ward), duration_phrase(ward->seen.latency_s).text);
}

static char *own_standing(const Client *client)
{
    const Workload *workload = client->workload;
    if (client->region >= REGION_EXCEEDED)
        return format_text("%s was at %s IOPS, above the %s that it is promised", workload->name,
                           number_phrase(round(client->seen.iops)).text,
                           number_phrase(workload->goal_iops).text);
    return format_text("%s, with priority %g, was at %s IOPS", workload->name, workload->priority,
                       number_phrase(round(client->seen.iops)).text);
}

static char *explain_for_ward(const Zone *zone, const Client *client)
{
    AUTO_FREE char *ward = ward_standing(zone);
    AUTO_FREE char *own = own_standing(client);
    double percent = 100 * zone->confidence;
    switch (client->cause) {
    case CAUSE_SOLVED:
        return format_text("%s, and %s. The pool's model says that this cut mends that at the "
                           "least cost (confidence %.0f%%).",
                           ward, own, percent);
    case CAUSE_FALLBACK:
        return format_text("%s, and %s. The pool's model gives no cut that can be trusted to mend "
                           "that, so it is cut in steps.",
                           ward, own);
    case CAUSE_PRECAUTION:
        return format_text("%s, but the load is rising, and it would not with a higher limit. %s.",
                           ward, own);
    case CAUSE_REVISED:
        return format_text("%s. The site has changed, so what is left is shared anew. %s.", ward,
                           own);
    default:
        return format_text("%s, and would miss it with no limit here. The limit was last raised, "
                           "to use the room that the goal leaves.",
                           ward);
    }
}

static char *explain_share(const Zone *zone, const Client *client)
{
    AUTO_FREE char *standing =
        isnan(client->performance)
            ? copy_text("It has no target to meet now, so it gets what others leave")
            : format_text("It is at %.0f%% of its target, with priority %g",
                          100 * client->performance, client->workload->priority);
    return format_text(
        "Maestro shares %g outstanding requests on %s, by targets and priorities. %s.",
        zone->settings.concurrency, pool_of(zone, client), standing);
}

char *explain_limit(const Zone *zone, const Client *client)
{
    switch (client->cause) {
    case CAUSE_NONE:
        return NULL;
    case CAUSE_PLAN:
        return copy_text(
            "This is a plan's limit, which the controller takes as its starting point.");
    case CAUSE_UNUSED:
        return format_text("%s stayed well under its limit.", client->workload->name);
    case CAUSE_NO_GOAL:
        return format_text("No workload on %s is owed a latency goal now: each is idle, unseen or "
                           "above its promised rate.",
                           pool_of(zone, client));
    case CAUSE_FUTILE:
        return copy_text("The limit did not bring the missed goal back.");
    case CAUSE_SHARE:
        return explain_share(zone, client);
    case CAUSE_BAND:
        return triage_reason(pool_of(zone, client), zone->point_iops,
                             zone->ward ? zone->ward->workload->name : "every workload");
    default:
        return zone->ward ? explain_for_ward(zone, client) : NULL;
    }
}

void explain_alerts(const Zone *zone, Sentences *alerts)
{
    EACH_CLIENT (client, zone) {
        const Workload *workload = client->workload;
        if (!client->track.futility.is_given_up)
            continue;
        AUTO_FREE char *alert =
            zone->settings.controller == CONTROLLER_MAESTRO
                ? format_text("%s misses its goal of %s inside pool %s, where no share of %g "
                              "outstanding requests can help. Lower the pool's \"concurrency\", "
                              "or look for a failed disk.",
                              workload->name, goal_phrase(workload).text, pool_of(zone, client),
                              zone->settings.concurrency)
                : futility_alert(workload->name, goal_phrase(workload), pool_of(zone, client));
        sentences_add(alerts, "%s", alert);
    }
}
