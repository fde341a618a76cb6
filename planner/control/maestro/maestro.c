/*
 * Maestro: shares a fixed number of outstanding requests among the workloads behind gates, so that
 * each meets its target, or so that each falls short in inverse proportion to its priority.
 */
#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/controller.h"
#include "planner/control/maestro/application.h"
#include "planner/control/track.h"

static bool takes_part(const Client *client)
{
    return client->may_limit && client->seen.ports > 0 && client->track.was_seen &&
           client->track.silent <= SILENCE_ENDURED;
}

static Claim claim_of(Client *client, double total, double equal_share)
{
    const Seen *seen = &client->seen;
    Application *application = client->memory;
    double least = fmax(seen->ports, known_or(client->floor_iops * seen->mean_s, 0)) / total;
    double now = client->concurrency > 0 ? client->concurrency / total : fmax(equal_share, least);
    double used = known_or(seen->outstanding / total, now);
    client->performance = application_performance(client);
    if (client->concurrency > 0)
        application_learn(application, now, client->performance);
    Claim claim = {.priority = fmax(client->workload->priority, 1e-3),
                   .performance = client->performance,
                   .slope = application_slope(application),
                   .now = now,
                   .least = fmin(least, now + LARGEST_CHANGE),
                   .is_filled = used >= LEAST_USE * now};
    claim.request = application_request(&claim, used);
    return claim;
}

static void decide(Zone *zone)
{
    double total = zone->settings.concurrency, open = 1, members = 0;
    EACH_CLIENT (client, zone)
        members += takes_part(client);
    AUTO_FREE Claim *claims = NEW(Claim, zone->client_count);
    AUTO_FREE Client **owners = NEW(Client *, zone->client_count);
    size_t count = 0;
    EACH_CLIENT (client, zone) {
        if (!takes_part(client)) {
            client->concurrency = 0;
        } else if (!client->seen.is_fresh) {
            open -= client->concurrency / total;
        } else {
            claims[count] = claim_of(client, total, 1 / members);
            owners[count++] = client;
        }
    }
    if (count)
        arbitrate(claims, count, fmax(open, 0));
    for (size_t i = 0; i < count; i++) {
        owners[i]->concurrency = fmax(claims[i].granted * total, 1);
        owners[i]->cause = CAUSE_SHARE;
    }
    /* A goal is missed in the pool itself, and no share of the total can mend that. */
    zone->is_cornered = true;
}

const Controller maestro_controller = {.decide = decide, .client_bytes = sizeof(Application)};
