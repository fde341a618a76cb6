#include "planner/report/blame.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/sparkline.h"

/* A rise in load under this share of the usual is noise, and explains no miss. */
#define LEAST_RISE 0.05
enum { GOOD_SAMPLES = 1000 }; /* about as many as the usual load is taken from */

typedef struct {
    double usual_busy, usual_iops, good_hours; /* the first two are sums until they are means */
    double rise, iops;                         /* in the sample at hand */
} Suspect;

typedef struct {
    const Study *study;
    size_t victim;
    Indices tenants;
    Suspect *suspects; /* as `tenants` */
} Inquest;

static bool crosses(const Study *study, size_t tenant, size_t pool, size_t component)
{
    return indices_have(&study->site.workloads[tenant].path, component) ||
           indices_have(&study->site.pools[pool].path, component);
}

/* The most that the tenant took of any hardware that the victim crossed. False if unknown. */
static bool shared_busy(const Inquest *inquest, const Reading *own, size_t tenant, double *busy,
                        double *iops)
{
    const Study *study = inquest->study;
    Reading reading;
    if (!study_at(study, tenant, (own->span.start + own->span.end) / 2, &reading))
        return false;
    *iops = reading.booking.served;
    *busy = reading.pool == own->pool ? reading_busy(study, tenant, &reading, own->pool) : 0;
    for (size_t i = 0; i < study->site.component_count; i++)
        if (crosses(study, inquest->victim, own->pool, i) &&
            crosses(study, tenant, reading.pool, i))
            *busy = fmax(*busy, reading_busy(study, tenant, &reading,
                                             component_hardware(&study->problem, i)));
    return true;
}

static bool is_good(const Reading *reading)
{
    return !reading->booking.is_late && reading->booking.demand > 0 &&
           !isnan(reading->booking.latency_ms);
}

/* There are none if it never missed its goal. */
static void list_suspects(Inquest *inquest)
{
    size_t last_pool = NO_INDEX;
    Reading reading;
    for (size_t cursor = 0; study_next(inquest->study, inquest->victim, &cursor, &reading);)
        if (reading.booking.is_late && reading.pool != last_pool)
            study_add_neighbours(inquest->study, last_pool = reading.pool, &inquest->tenants);
    inquest->suspects = NEW(Suspect, inquest->tenants.count);
}

static size_t count_good(const Inquest *inquest)
{
    size_t good = 0;
    Reading reading;
    for (size_t cursor = 0; study_next(inquest->study, inquest->victim, &cursor, &reading);)
        good += is_good(&reading);
    return good;
}

static void learn_usual(const Inquest *inquest)
{
    size_t stride = count_good(inquest) / GOOD_SAMPLES + 1, seen = 0;
    Reading reading;
    for (size_t cursor = 0; study_next(inquest->study, inquest->victim, &cursor, &reading);) {
        if (!is_good(&reading) || seen++ % stride)
            continue;
        for (size_t i = 0; i < inquest->tenants.count; i++) {
            Suspect *suspect = &inquest->suspects[i];
            double busy, iops, hours = hours_in(reading.span);
            if (!shared_busy(inquest, &reading, inquest->tenants.items[i], &busy, &iops))
                continue;
            suspect->usual_busy += busy * hours;
            suspect->usual_iops += iops * hours;
            suspect->good_hours += hours;
        }
    }
    for (Suspect *suspect = inquest->suspects; suspect < inquest->suspects + inquest->tenants.count;
         suspect++) {
        suspect->usual_busy =
            suspect->good_hours > 0 ? suspect->usual_busy / suspect->good_hours : 0;
        suspect->usual_iops =
            suspect->good_hours > 0 ? suspect->usual_iops / suspect->good_hours : NAN;
    }
}

static void charge(Blame *blame, const Reading *reading, double share, double iops)
{
    double hours = share * hours_in(reading->span);
    trace_add(&blame->trend, reading->span, share);
    if (share <= 0)
        return;
    blame->span =
        (Span){blame->hours > 0 ? blame->span.start : reading->span.start, reading->span.end};
    blame->pool = reading->pool;
    blame->hours += hours;
    blame->loss += hours * reading->booking.loss;
    blame->iops_then += (iops - blame->iops_then) * hours / blame->hours;
    blame->by_hour[reading->span.start % DAY / HOUR] += hours;
}

static void share_out(const Inquest *inquest, const Reading *reading, Blames *blames)
{
    double rise = 0, usual = 0;
    for (size_t i = 0; reading->booking.is_late && i < inquest->tenants.count; i++) {
        Suspect *suspect = &inquest->suspects[i];
        double busy = 0;
        shared_busy(inquest, reading, inquest->tenants.items[i], &busy, &suspect->iops);
        suspect->rise = fmax(busy - suspect->usual_busy, 0);
        rise += suspect->rise;
        usual += suspect->usual_busy;
    }
    bool is_explained = rise > LEAST_RISE * usual;
    for (size_t i = 0; i < inquest->tenants.count; i++)
        charge(&blames->items[i], reading, is_explained ? inquest->suspects[i].rise / rise : 0,
               inquest->suspects[i].iops);
    charge(&blames->items[inquest->tenants.count], reading,
           reading->booking.is_late && !is_explained, NAN);
    blames->hours += reading->booking.is_late ? hours_in(reading->span) : 0;
}

Blames blames_of(const Study *study, size_t victim)
{
    Inquest inquest = {.study = study, .victim = victim};
    Study wider = *study;
    wider.period = study->background;
    list_suspects(&inquest);
    size_t count = inquest.tenants.count;
    Blames blames = {NEW(Blame, count + 1), count ? count + 1 : 0, 0};
    Reading reading;
    if (count)
        learn_usual(&(Inquest){&wider, victim, inquest.tenants, inquest.suspects});
    for (size_t i = 0; i < blames.count; i++)
        blames.items[i] = (Blame){.culprit = i < count ? inquest.tenants.items[i] : NO_INDEX,
                                  .iops_usual = i < count ? inquest.suspects[i].usual_iops : NAN,
                                  .trend = trace_of_about(study->period, SPARKLINE_WIDTH)};
    for (size_t cursor = 0; count && study_next(study, victim, &cursor, &reading);)
        share_out(&inquest, &reading, &blames);
    free(inquest.tenants.items);
    free(inquest.suspects);
    return blames;
}

void blames_free(Blames *blames)
{
    for (size_t i = 0; i < blames->count; i++)
        trace_free(&blames->items[i].trend);
    free(blames->items);
    *blames = (Blames){0};
}
