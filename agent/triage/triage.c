#include "agent/triage/triage.h"

#include <math.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"

enum { FORMAT = 1 };
/* The agent renews this lease by itself, so it only has to cover the agent's own death. */
#define LEASE_S 8.0
#define RENEWED_BELOW_S 6.0

static char *terms_path(const Triage *triage)
{
    return state_path(triage->host->settings->state_dir, "triage.json");
}

static void free_pools(Triage *triage)
{
    for (size_t i = 0; i < triage->pool_count; i++)
        triage_pool_free(&triage->pools[i]);
    free(triage->pools);
    json_decref(triage->terms);
}

static const TriagePool *find_pool(const Triage *triage, const char *name)
{
    for (size_t i = 0; i < triage->pool_count; i++)
        if (text_equal(triage->pools[i].name, name))
            return &triage->pools[i];
    return NULL;
}

static void release_strangers(Triage *triage, const json_t *kept)
{
    for (size_t i = 0; i < triage->host->settings->workload_count; i++) {
        Watched *watched = &triage->host->workloads[i];
        if (!json_object_get(kept, watched->settings->name)) {
            watched->triage_iops = 0;
            free(TAKE(watched->triage_reason));
        }
    }
}

static void take_terms(Triage *triage, json_t *terms)
{
    AUTO_JSON json_t *keys = json_object();
    AUTO_JSON json_t *residents = json_object();
    TriagePool *pools = NULL, pool;
    size_t count = 0, index;
    json_t *one;
    json_array_foreach (terms, index, one) {
        if (triage_pool_make(&pool, one, triage->host,
                             find_pool(triage, json_get_text(one, "pool")))) {
            PUSH(pools, count, pool);
            json_object_set(keys, pool.name, json_object_get(one, "key"));
        }
    }
    free_pools(triage);
    triage->pools = pools;
    triage->pool_count = count;
    triage->terms = json_incref(terms);
    peers_set_keys(&triage->peers, keys);
    triage_add_intervals(triage, residents);
    release_strangers(triage, residents);
}

bool triage_open(Triage *triage, Host *host, Bell *arrival, Error *error)
{
    const char *address = host->settings->peer_address;
    *triage = (Triage){.host = host};
    if (address && !peers_open(&triage->peers, address, arrival, error))
        return false;
    AUTO_FREE char *path = terms_path(triage);
    Error reading = {0};
    AUTO_JSON json_t *kept = json_read_file(path, &reading);
    if (json_get_figure(kept, "format") == FORMAT)
        take_terms(triage, json_object_get(kept, "pools"));
    else if (kept || reading.kind != ERROR_ABSENT)
        log_line("%s is not Triage's terms of format %d, so Triage waits for the server", path,
                 FORMAT);
    return true;
}

void triage_close(Triage *triage)
{
    peers_close(&triage->peers);
    free_pools(triage);
}

void triage_follow(Triage *triage, json_t *terms)
{
    terms = json_array_size(terms) ? terms : NULL;
    if (terms == triage->terms || json_equal(terms, triage->terms))
        return;
    take_terms(triage, terms);
    AUTO_FREE char *path = terms_path(triage);
    AUTO_JSON json_t *kept = json_pack("{s:i, s:O*}", "format", FORMAT, "pools", terms);
    Error error = {0};
    /* Older terms must not be left to be taken up after a restart. */
    if (!terms || !json_write_file(path, kept, &error))
        unlink(path);
    log_once(&(Error){0}, &error);
}

void triage_add_intervals(const Triage *triage, json_t *intervals)
{
    for (size_t i = 0; i < triage->pool_count; i++) {
        const TriagePool *pool = &triage->pools[i];
        for (size_t k = 0; k < pool->resident_count; k++)
            json_put_figure(intervals, pool->residents[k].watched->settings->name,
                            (double)pool->interval);
    }
}

double triage_step(Triage *triage)
{
    double rest_s = INFINITY;
    for (size_t i = 0; i < triage->pool_count; i++) {
        TriagePool *pool = &triage->pools[i];
        triage_pool_step(pool, &triage->peers);
        if (pool->round.due_s > 0)
            rest_s = fmin(rest_s, pool->round.due_s - monotonic_seconds());
    }
    return rest_s;
}

double triage_add_limits(Triage *triage, json_t *limits)
{
    size_t before = json_array_size(limits);
    for (size_t i = 0; triage->pool_count && i < triage->host->settings->workload_count; i++) {
        const Watched *watched = &triage->host->workloads[i];
        if (watched->triage_iops > 0)
            json_array_append_new(limits,
                                  json_pack("{s:s, s:f}", "workload", watched->settings->name,
                                            "iops", watched->triage_iops));
    }
    if (triage->lease_until_s < monotonic_seconds() + RENEWED_BELOW_S)
        triage->lease_until_s = monotonic_seconds() + LEASE_S;
    return json_array_size(limits) > before ? triage->lease_until_s : 0;
}

void triage_add_to_report(Triage *triage, json_t *report)
{
    json_t *alerts = json_array();
    for (size_t i = 0; i < triage->pool_count; i++)
        triage_pool_add_alerts(&triage->pools[i], &triage->peers, alerts);
    json_object_set_new(report, "alerts", alerts);
    json_put_text(report, "peer_address",
                  triage->peers.is_open ? triage->peers.address.text : NULL);
}
