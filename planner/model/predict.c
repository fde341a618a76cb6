/* component_predict: walks the corrected curve to the rate or concurrency that was asked. */
#include "common/numbers.h"
#include "planner/model/component.h"

#define FEWEST_OUTSTANDING 1e-9
#define MOST_OUTSTANDING 1e12
/* Past this share of the most that it can serve, a rate counts as saturating it. */
#define SATURATION 0.995
enum { BISECTIONS = 60 };

typedef struct {
    const ComponentModel *model;
    IoMix mix;
    Curve curve;
    double cost_s;
} Query;

/* The point at which the bare curve has `outstanding` requests. */
static Prediction point_at(const Query *query, double outstanding)
{
    const ComponentModel *model = query->model;
    double bare_s = curve_closed_latency(&query->curve, query->cost_s, outstanding, 0);
    double latency_s =
        bare_s * correction_factor(&model->correction, &model->fit, &query->mix, outstanding);
    /* The correction was learned with the concurrency, or else the rate, as the given. */
    double iops = outstanding / (model->fit.closed_loop ? latency_s : bare_s);
    return (Prediction){.iops = iops,
                        .concurrency = iops * latency_s,
                        .latency_s = latency_s,
                        .extrapolated = outstanding / bare_s * query->cost_s > model->busy_seen};
}

static Prediction point_reaching(const Query *query, double iops, double concurrency)
{
    double low = FEWEST_OUTSTANDING, high = MOST_OUTSTANDING;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = sqrt(low * high);
        Prediction point = point_at(query, middle);
        *(point.iops < iops || point.concurrency < concurrency ? &low : &high) = middle;
    }
    return point_at(query, high);
}

Prediction component_predict(const ComponentModel *model, const IoMix *mix, double iops,
                             double concurrency)
{
    Query query = {.model = model, .mix = *mix};
    query.mix.sequential = known_or(mix->sequential, model->fit.usual.sequential);
    query.curve = fit_curve_for(&model->fit, &query.mix);
    query.cost_s = curve_cost(&query.curve, &query.mix);
    double most = SATURATION * point_at(&query, MOST_OUTSTANDING).iops;
    Prediction point = point_reaching(&query, iops > most ? most : iops, concurrency);
    point.saturated = iops > most;
    if (point.saturated)
        point.latency_s *= iops / most;
    else
        point.iops = known_or(iops, concurrency / point.latency_s);
    point.concurrency = point.iops * point.latency_s;
    return point;
}
