#include "agent/triage/pool.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

#define LONGEST_WAIT_S 0.25 /* for the other hosts' use, which is sent at the same moment */
#define BINDING 0.85        /* of its allotment */
/* Intervals for which a host's last word is current; and for which it stands at all. */
#define CURRENT 1.5
#define STANDING 10.0

#define EACH_RESIDENT(resident, pool)                                                              \
    for (Resident * (resident) = (pool)->residents;                                                \
         (resident) < (pool)->residents + (pool)->resident_count; (resident)++)

static void add_resident(TriagePool *pool, const json_t *json, const Host *host,
                         const TriagePool *earlier)
{
    Resident resident = {.watched = host_workload(host, json_get_text(json, "name"))};
    if (!resident.watched || !triage_member_from_json(json, &resident.terms))
        return;
    resident.terms.may_limit &= resident.watched->settings->may_throttle;
    for (size_t i = 0; earlier && i < earlier->resident_count; i++) {
        if (earlier->residents[i].watched == resident.watched) {
            resident.goal = earlier->residents[i].goal;
            resident.seen = earlier->residents[i].seen;
        }
    }
    PUSH(pool->residents, pool->resident_count, resident);
}

bool triage_pool_make(TriagePool *pool, json_t *terms, const Host *host, const TriagePool *earlier)
{
    static const struct Round first = {
        .base = INFINITY, .proposal = INFINITY, .point = INFINITY, .longest_point = INFINITY};
    double interval = json_get_figure(terms, "interval");
    *pool = (TriagePool){.name = json_get_text(terms, "pool"),
                         .round = earlier ? earlier->round : first};
    if (!pool->name || !json_get_text(terms, "key") || !json_get_text(terms, "host") ||
        !(interval >= 1 && interval <= MINUTE) ||
        !triage_rules_from_json(json_object_get(terms, "rules"), &pool->rules))
        return false;
    size_t index;
    const json_t *workload;
    json_array_foreach (json_object_get(terms, "workloads"), index, workload)
        add_resident(pool, workload, host, earlier);
    pool->interval = (Time)interval;
    pool->round.began_s = earlier ? earlier->round.began_s : monotonic_seconds();
    pool->terms = pool->resident_count ? json_incref(terms) : NULL;
    return pool->terms != NULL;
}

void triage_pool_free(TriagePool *pool)
{
    json_decref(pool->terms);
    free(pool->residents);
}

/* What the other hosts have said, taken together. */
typedef struct {
    TriageUse use;
    double proposal;
    char *ward;
    bool lags;    /* one has yet to speak of this round */
    bool is_deaf; /* what one uses is unknown, and it may well be running */
    Sentences unheard;
} Others;

static void others_free(Others *others)
{
    free(others->ward);
    sentences_free(&others->unheard);
}

static void hear_peer(const TriagePool *pool, const json_t *peer, const json_t *word,
                      Others *others)
{
    double age = (monotonic_seconds() - json_get_figure(word, "heard")) / (double)pool->interval;
    bool is_expected = json_get_flag(peer, "expected");
    others->is_deaf |= is_expected && (!word || (age > CURRENT && age <= STANDING));
    if (is_expected && !(age <= STANDING))
        sentences_add(&others->unheard, "%s", json_get_text(peer, "host"));
    if (!(age <= STANDING))
        return;
    others->lags |= age <= CURRENT && json_get_figure(word, "until") < (double)pool->round.until;
    others->use.point = fmax(others->use.point, json_get_figure(word, "used"));
    others->use.is_binding |= json_get_flag(word, "binding");
    double proposal = json_get_figure(word, "proposal");
    if (proposal > 0 && proposal < others->proposal) {
        free(others->ward);
        others->ward = copy_text(json_get_text(word, "ward"));
        others->proposal = proposal;
    }
}

static Others hear_others(const TriagePool *pool, Peers *peers)
{
    Others others = {.proposal = INFINITY};
    size_t index;
    const json_t *peer;
    json_array_foreach (json_object_get(pool->terms, "peers"), index, peer) {
        const char *host = json_get_text(peer, "host");
        AUTO_JSON json_t *word = host ? peers_latest(peers, pool->name, host) : NULL;
        if (host)
            hear_peer(pool, peer, word, &others);
    }
    return others;
}

static void tell_others(const TriagePool *pool, Peers *peers)
{
    const struct Round *round = &pool->round;
    AUTO_JSON json_t *message = json_pack(
        "{s:s, s:s, s:I, s:o, s:b, s:o, s:s*}", "pool", pool->name, "host",
        json_get_text(pool->terms, "host"), "until", (json_int_t)round->until, "used",
        json_figure(round->use.point), "binding", round->use.is_binding, "proposal",
        json_figure(round->proposal), "ward", round->ward ? round->ward->settings->name : NULL);
    peers_send(peers, message, json_object_get(pool->terms, "peers"));
}

static void close_spell(struct Round *round)
{
    double now_s = monotonic_seconds();
    if (now_s - round->point_since_s > round->longest_s) {
        round->longest_s = now_s - round->point_since_s;
        round->longest_point = round->point;
    }
    round->point_since_s = now_s;
}

static TriageSeen seen_of(const TriagePool *pool, const Resident *resident)
{
    const Reading *reading = &resident->watched->gauge.reading;
    const TriageMember *terms = &resident->terms;
    double iops = reading->iops / terms->portion;
    double allotted = bands_allot(&pool->rules.bands, &terms->stake, pool->round.base);
    return (TriageSeen){reading->seconds > 0, terms->may_limit && iops >= BINDING * allotted, iops,
                        reading->iops > 0 ? reading_latency_at(reading, terms->goal_percentile)
                                          : NAN};
}

static void begin_round(TriagePool *pool, Time until)
{
    struct Round *round = &pool->round;
    close_spell(round);
    round->base = round->longest_point;
    round->longest_s = 0;
    round->until = until;
    round->due_s = monotonic_seconds() + LONGEST_WAIT_S;
    round->use = (TriageUse){0};
    EACH_RESIDENT (resident, pool) {
        resident->seen = seen_of(pool, resident);
        if (resident->terms.may_limit)
            triage_add_use(&round->use, &pool->rules, &resident->terms.stake, &resident->seen);
    }
}

static void propose(TriagePool *pool, const Others *others)
{
    struct Round *round = &pool->round;
    TriageUse use = {fmax(round->use.point, others->use.point),
                     round->use.is_binding || others->use.is_binding};
    round->proposal = INFINITY;
    round->ward = NULL;
    round->due_s = 0;
    EACH_RESIDENT (resident, pool) {
        if (!(resident->terms.goal_s > 0))
            continue;
        /* A step that knew only part of the load could cut the wrong workloads. */
        TriageSeen seen = others->is_deaf ? (TriageSeen){0} : resident->seen;
        double proposal = triage_propose(&resident->goal, &pool->rules, resident->terms.goal_s,
                                         &seen, round->base, &use);
        round->ward = proposal < round->proposal ? resident->watched : round->ward;
        round->proposal = fmin(round->proposal, proposal);
    }
}

/* Under QEMU and cgroup v2 any limit hides a latency, so a goal gets none until it needs one. */
static double limit_for(const TriagePool *pool, const Resident *resident)
{
    const TriageMember *terms = &resident->terms;
    const Watched *watched = resident->watched;
    double allotted = bands_allot(&pool->rules.bands, &terms->stake, pool->round.point);
    bool is_spared = terms->goal_s > 0 && watched->meter.last.wait_has_throttle &&
                     resident->seen.iops < BINDING * allotted;
    if (!terms->may_limit || isinf(allotted) || is_spared)
        return 0;
    double iops =
        fmax(round(allotted * terms->portion), ceil(terms->stake.floor_iops * terms->portion));
    bool tightens = watched->triage_iops == 0 || iops < watched->triage_iops;
    return tightens && !resident->seen.is_fresh ? watched->triage_iops : iops;
}

static void agree(TriagePool *pool, const Others *others)
{
    struct Round *round = &pool->round;
    double point = fmin(round->proposal, others->proposal);
    const char *ward =
        round->ward && point == round->proposal ? round->ward->settings->name : others->ward;
    if (point != round->point)
        close_spell(round);
    round->point = point;
    EACH_RESIDENT (resident, pool) {
        Watched *watched = resident->watched;
        watched->triage_iops = limit_for(pool, resident);
        free(watched->triage_reason);
        watched->triage_reason = watched->triage_iops > 0
                                     ? triage_reason(pool->name, point, ward ? ward : "a workload")
                                     : NULL;
    }
}

void triage_pool_step(TriagePool *pool, Peers *peers)
{
    Time until = pool->residents[0].watched->gauge.until;
    if (until != pool->round.until) {
        begin_round(pool, until);
        tell_others(pool, peers);
    }
    AUTO(others_free) Others others = hear_others(pool, peers);
    if (pool->round.due_s > 0 && (!others.lags || monotonic_seconds() >= pool->round.due_s)) {
        propose(pool, &others);
        tell_others(pool, peers);
    }
    agree(pool, &others);
}

static void add_alert(const TriagePool *pool, char *text, json_t *alerts)
{
    json_t *alert = json_pack("{s:s}", "pool", pool->name);
    json_put_text(alert, "text", text);
    json_array_append_new(alerts, alert);
    free(text);
}

void triage_pool_add_alerts(const TriagePool *pool, Peers *peers, json_t *alerts)
{
    AUTO(others_free) Others others = hear_others(pool, peers);
    bool has_waited = monotonic_seconds() - pool->round.began_s > STANDING * (double)pool->interval;
    for (size_t i = 0; has_waited && i < others.unheard.count; i++)
        add_alert(
            pool,
            format_text("%s does not hear %s, so Triage cannot protect its workloads on pool %s. "
                        "Each needs a \"peer_address\" that the other can reach by UDP, and "
                        "their clocks must be within 30 s.",
                        json_get_text(pool->terms, "host"), others.unheard.items[i], pool->name),
            alerts);
    EACH_RESIDENT (resident, pool) {
        Workload goal = {.goal_s = resident->terms.goal_s,
                         .goal_percentile = resident->terms.goal_percentile};
        if (resident->goal.futility.is_given_up)
            add_alert(
                pool,
                futility_alert(resident->watched->settings->name, goal_phrase(&goal), pool->name),
                alerts);
    }
}
