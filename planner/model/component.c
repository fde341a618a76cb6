#include "planner/model/component.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/model/change.h"

const char *const basis_names[BASIS_COUNT] = {"prior", "spec", "measured"};

enum {
    FEWEST_TO_FIT = 5,
    FEWEST_TO_TRUST = 30,
    FEWEST_TO_CORRECT = 60,
    MOST_RECENT = 20000, /* older ones are forgotten, so that the model follows the pool */
    MOST_FITTED = 800,   /* libsvm's training is cubic at worst */
    HELD_OUT_ONE_IN = 4,
    MOST_CHANGES = 3,
};
#define LARGE_ERROR 0.35
#define CLEAR_GAIN 0.95 /* the correction must cut the held-out error at least this far */
#define LEAST_RISE 1.03 /* under this, latency never showed where the limit is */
#define UNSEEN_ROOM 3.0 /* ... and the limit is put no further than this past the heaviest load */

/* One 7,200 rpm disk: nearly any pool is at least this. */
static const Spec slow_disk = {true, 0.008, 120, 120, 100e6, false};

static double busy_of(const Fit *fit, const Observation *observation)
{
    return observation_busy(observation, &fit->curve) + fit_copy_busy(fit, observation);
}

static double heaviest_busy(const Fit *fit, const Observation *observations, size_t count)
{
    double heaviest = 0;
    for (size_t i = 0; i < count; i++)
        heaviest = fmax(heaviest, busy_of(fit, &observations[i]));
    return heaviest;
}

static void slow_down(Fit *fit, double factor)
{
    Curve *curve = &fit->curve;
    double *costs[] = {&curve->read_s,
                       &curve->write_s,
                       &curve->sequential_read_s,
                       &curve->sequential_write_s,
                       &curve->read_byte_s,
                       &curve->write_byte_s,
                       &fit->copy_read_byte_s,
                       &fit->copy_write_byte_s};
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        *costs[i] *= factor;
}

/* With no spec: as quick as its quickest samples, and half busy at the heaviest load seen. */
static Fit prior_from_data(const Observation *observations, size_t count, const IoMix *usual)
{
    AUTO_FREE double *latencies = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        latencies[i] = observations[i].latency_s;
    Spec shape = {true, quantile(latencies, count, 0.1), 1, 0.7, 128 * KIB, false};
    Curve curve = curve_from_spec(&shape);
    Fit fit = fit_of_curve(&curve, usual);
    fit.curve.sequential_read_s = 0.3 * curve.read_s;
    fit.curve.sequential_write_s = 0.3 * curve.write_s;
    slow_down(&fit, 0.5 / heaviest_busy(&fit, observations, count));
    return fit;
}

/* Parameters are fitted as factors, so none may start at 0. */
static Fit loosened(Fit fit)
{
    Curve *curve = &fit.curve;
    curve->sequential_read_s = fmax(curve->sequential_read_s, 0.01 * curve->read_s);
    curve->sequential_write_s = fmax(curve->sequential_write_s, 0.01 * curve->write_s);
    if (!isnan(fit.usual.cache_hit)) {
        curve->usual_cache_hit = fit.usual.cache_hit;
        curve->cache_saving = 0.5;
        slow_down(&fit, 1 / (1 - curve->cache_saving * curve->usual_cache_hit));
    }
    return fit;
}

static int compare_busy(const void *left, const void *right, void *fit)
{
    const Observation *a = left, *b = right;
    double a_busy = busy_of(fit, a), b_busy = busy_of(fit, b);
    if (a_busy != b_busy)
        return a_busy < b_busy ? -1 : 1;
    return (a->time > b->time) - (a->time < b->time);
}

/* Keeps a spread over the loads, denser towards the rare heavy ones that show the limit. */
static size_t thin(Fit *belief, Observation *observations, size_t count)
{
    qsort_r(observations, count, sizeof *observations, compare_busy, belief);
    if (count <= MOST_FITTED)
        return count;
    for (size_t i = 0; i < MOST_FITTED; i++) {
        double left = 1 - (double)(i + 1) / MOST_FITTED, spare = (double)(count - MOST_FITTED);
        observations[i] = observations[i + (size_t)(spare * (1 - left * left))];
    }
    return MOST_FITTED;
}

static double mean_error(const Fit *fit, const Correction *correction,
                         const Observation *observations, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double ratio =
            corrected_latency(fit, correction, &observations[i]) / observations[i].latency_s;
        sum += fabs(ratio - 1);
    }
    return sum / (double)count;
}

/*
 * Sets the error from samples that a trial fit did not see. Gives how many details of correction
 * each did better than the last. The trial has the model's own kind of loop, or its error would be
 * another model's.
 */
static size_t try_on_held_out(const Fit *belief, bool closed_loop, const Observation *observations,
                              size_t count, double *error)
{
    AUTO_FREE Observation *shown = NULL;
    AUTO_FREE Observation *held = NULL;
    size_t shown_count = 0, held_count = 0;
    for (size_t i = 0; i < count; i++)
        if (i % HELD_OUT_ONE_IN == 1 && i + 1 < count)
            PUSH(held, held_count, observations[i]);
        else
            PUSH(shown, shown_count, observations[i]);
    Fit fit = fit_in_loop(belief, closed_loop, shown, shown_count);
    *error = mean_error(&fit, &(Correction){0}, held, held_count);
    size_t details = 0;
    for (; count >= FEWEST_TO_CORRECT && details < CORRECTION_DETAILS; details++) {
        AUTO(correction_free)
        Correction correction = correction_train(&fit, shown, shown_count, details);
        double corrected = mean_error(&fit, &correction, held, held_count);
        if (corrected >= CLEAR_GAIN * *error)
            break;
        *error = corrected;
    }
    return details;
}

/* Flat latency proves that the limit is above the loads seen, and not how far. */
static bool limit_is_unseen(const ComponentModel *model)
{
    const Curve *curve = &model->fit.curve;
    return curve_latency(curve, model->busy_seen) < LEAST_RISE * curve->idle_s;
}

static char *advice_on_fit(const ComponentModel *model, bool has_spec, bool unseen)
{
    if (model->observations < FEWEST_TO_TRUST && !has_spec)
        return format_text("only %zu samples have a latency; import at least %d, busy times among "
                           "them",
                           model->observations, FEWEST_TO_TRUST);
    if (model->error > LARGE_ERROR)
        return format_text("load explains its latency poorly (%.0f%% error); import every workload "
                           "that shares it, with bytes a second, over longer intervals",
                           100 * model->error);
    if (unseen && !has_spec)
        return copy_text("its latency never rose with load, so its limit is a cautious guess; "
                         "import a busier period, or give it a spec");
    return NULL;
}

/* Of the observations, newest first, those since the pool last changed. */
typedef struct {
    Fit belief;
    Observation *thinned;
    size_t count;
} Evidence;

static Evidence weigh_evidence(ComponentModel *model, bool has_spec, const Observation *timed)
{
    const Fit start = model->fit;
    for (int changes = 0;; changes++) {
        size_t count = model->observations;
        Fit belief = loosened(has_spec ? start : prior_from_data(timed, count, &start.usual));
        Observation *thinned = copy_items(timed, count, sizeof *timed);
        size_t kept = thin(&belief, thinned, count);
        model->fit = fit_observations(&belief, thinned, kept);
        Shift shift = changes < MOST_CHANGES ? shift_find(&model->fit, timed, count) : (Shift){0};
        if (!shift.since)
            return (Evidence){belief, thinned, kept};
        free(thinned);
        model->observations = shift.since;
        model->changed_at = timed[shift.since - 1].time;
        model->change_factor = shift.factor;
    }
}

static void refine(ComponentModel *model, bool has_spec, const Observation *all)
{
    Evidence evidence = weigh_evidence(model, has_spec, all);
    AUTO_FREE Observation *timed = evidence.thinned;
    Fit *fit = &model->fit, belief = evidence.belief;
    size_t count = evidence.count;
    size_t details = try_on_held_out(&belief, fit->closed_loop, timed, count, &model->error);
    model->basis = BASIS_MEASURED;
    model->busy_seen = heaviest_busy(fit, timed, count);
    bool unseen = limit_is_unseen(model);
    double least = fmin(heaviest_busy(&belief, timed, count), 1 / UNSEEN_ROOM);
    if (unseen && model->busy_seen < least) {
        fit->curve.queue_s *= model->busy_seen / least;
        slow_down(fit, least / model->busy_seen);
        model->busy_seen = least;
    }
    if (details)
        model->correction = correction_train(fit, timed, count, details - 1);
    model->advice = advice_on_fit(model, has_spec, unseen);
}

ComponentModel component_learn(const char *name, const Spec *spec, const Observation *observations,
                               size_t count)
{
    AUTO_FREE Observation *timed = NEW(Observation, size_min(count, MOST_RECENT));
    size_t timed_count = 0;
    for (size_t i = count; i > 0 && timed_count < MOST_RECENT; i--)
        if (observations[i - 1].latency_s > 0)
            timed[timed_count++] = observations[i - 1];
    bool has_spec = spec && spec->given;
    Curve curve = curve_from_spec(has_spec ? spec : &slow_disk);
    IoMix usual =
        timed_count ? observations_mix(timed, timed_count) : observations_mix(observations, count);
    ComponentModel model = {.name = copy_text(name),
                            .basis = has_spec ? BASIS_SPEC : BASIS_PRIOR,
                            .fit = fit_of_curve(&curve, &usual),
                            .observations = timed_count,
                            .error = NAN};
    if (timed_count >= FEWEST_TO_FIT && !(has_spec && spec->is_fixed)) {
        refine(&model, has_spec, timed);
    } else if (!has_spec) {
        /* It did serve what was seen. */
        slow_down(&model.fit, 1 / fmax(heaviest_busy(&model.fit, observations, count) / 0.8, 1));
        model.advice = format_text("it has no spec and %s; give it a spec, or import samples with "
                                   "latency_ms, such as \"iostat -x -t 60\" gives",
                                   timed_count ? "too few latencies" : "no measured latency");
    }
    return model;
}

char *component_change_note(const ComponentModel *model)
{
    bool is_slower = model->change_factor > 1;
    return model->change_factor > 0
               ? format_text(
                     "%s changed on %s UTC, and is about %.1f times as %s under the same load. "
                     "Its model rests on the %s samples since.",
                     model->name, moment_phrase(model->changed_at).text,
                     is_slower ? model->change_factor : 1 / model->change_factor,
                     is_slower ? "slow" : "quick", number_phrase((double)model->observations).text)
               : NULL;
}

void component_model_free(ComponentModel *model)
{
    free(model->name);
    free(model->advice);
    correction_free(&model->correction);
}
