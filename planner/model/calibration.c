/*
 * With N requests outstanding, a spec's latency is its idle one plus N times a request's cost. That
 * is linear in the four figures, so the least relative error is a linear program.
 */
#include "planner/model/calibration.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/linear.h"
#include "planner/model/curve.h"

enum { IDLE, READ, WRITE, BYTE, FIGURES };

#define TELLING_SHARE 0.2
#define TELLING_RANGE 4.0 /* of request sizes, or of concurrencies */
#define WRITE_COST 2.0    /* over a read's, where only one of them was measured */
#define BYTES_OF_A_SEEK (256 * KIB)
#define LEAST_IDLE_SHARE 0.25 /* of the lowest latency; a lone disk's is nearly all service */
#define LEAST_PART 0.001      /* of a latency, for each figure at its most telling */

static IoMix mix_of(const Sample *result)
{
    return (IoMix){(result->read_bytes_per_second + result->write_bytes_per_second) / result->iops,
                   result->read_iops / result->iops, result->sequential, 0};
}

double calibration_latency(const Spec *spec, const Sample *result)
{
    Curve curve = curve_from_spec(spec);
    IoMix mix = mix_of(result);
    return spec->latency_s + result->concurrency * curve_cost(&curve, &mix);
}

/* The share of the result's latency for each second of a figure. */
static double part_of(const Sample *result, size_t figure)
{
    IoMix mix = mix_of(result);
    double random = result->concurrency * (1 - mix.sequential);
    const double parts[FIGURES] = {1, random * mix.read, random * (1 - mix.read),
                                   result->concurrency * mix.size_bytes};
    return parts[figure] * 1000 / result->latency_ms;
}

typedef struct {
    bool reads, writes, bytes, depths;
    double units[FIGURES]; /* each variable is its figure over this, to suit GLPK's tolerances */
} Coverage;

static Coverage coverage_of(SampleRun results)
{
    Coverage coverage = {.units = {INFINITY, INFINITY, INFINITY, INFINITY}};
    double smallest = INFINITY, largest = 0, fewest = INFINITY, most = 0;
    for (const Sample *result = results.items; result < results.items + results.count; result++) {
        IoMix mix = mix_of(result);
        coverage.reads |= (1 - mix.sequential) * mix.read >= TELLING_SHARE;
        coverage.writes |= (1 - mix.sequential) * (1 - mix.read) >= TELLING_SHARE;
        coverage.bytes |= mix.sequential >= TELLING_SHARE;
        smallest = fmin(smallest, mix.size_bytes);
        largest = fmax(largest, mix.size_bytes);
        fewest = fmin(fewest, result->concurrency);
        most = fmax(most, result->concurrency);
        for (size_t figure = 0; figure < FIGURES; figure++)
            coverage.units[figure] = fmin(coverage.units[figure], 1 / part_of(result, figure));
    }
    coverage.bytes |= largest >= TELLING_RANGE * smallest;
    coverage.depths = most >= TELLING_RANGE * fewest;
    double seek_s = fmin(coverage.units[READ], coverage.units[WRITE]);
    coverage.units[READ] = coverage.reads ? coverage.units[READ] : seek_s;
    coverage.units[WRITE] = coverage.writes ? coverage.units[WRITE] : seek_s;
    return coverage;
}

/* Holds `figure` at `times` another. */
static void tie(Linear *program, const Coverage *coverage, size_t figure, double times,
                size_t other)
{
    size_t row = linear_add_row(program, 0, 0);
    linear_add_term(program, row, figure, 1);
    linear_add_term(program, row, other, -times * coverage->units[other] / coverage->units[figure]);
    program->variables[figure].bounds.low = 0;
}

static void add_assumptions(Linear *program, const Coverage *coverage, Sentences *notes)
{
    if (!coverage->reads || !coverage->writes) {
        tie(program, coverage, coverage->reads ? WRITE : READ,
            coverage->reads ? WRITE_COST : 1 / WRITE_COST, coverage->reads ? READ : WRITE);
        sentences_add(notes, "No load had random %s, so a write is taken to cost %g reads.",
                      coverage->reads ? "writes" : "reads", WRITE_COST);
    }
    if (!coverage->bytes) {
        tie(program, coverage, BYTE, 1 / BYTES_OF_A_SEEK, READ);
        sentences_add(notes, "All requests were of about one size, so the bandwidth is a guess.");
    }
    if (!coverage->depths)
        sentences_add(notes, "All loads were of about one depth, so the idle latency and the most "
                             "IOPS are guesses.");
    if (!coverage->depths)
        program->variables[IDLE].bounds.high = LEAST_IDLE_SHARE;
}

static void add_result(Linear *program, const Coverage *coverage, const Sample *result)
{
    size_t row = linear_add_row(program, 1, 1);
    for (size_t figure = 0; figure < FIGURES; figure++)
        linear_add_term(program, row, figure, part_of(result, figure) * coverage->units[figure]);
    for (int side = -1; side <= 1; side += 2)
        linear_add_term(program, row, linear_add_variable(program, 0, INFINITY, -1), side);
}

static double to_three_digits(double figure)
{
    double grain = pow(10, floor(log10(figure)) - 2);
    return sample_tidy(round(figure / grain) * grain);
}

bool calibrate(SampleRun results, Calibration *calibration, Error *error)
{
    Coverage coverage = coverage_of(results);
    *calibration = (Calibration){0};
    if (!coverage.reads && !coverage.writes) {
        error_set(error, ERROR_BAD_INPUT,
                  "all of the loads were sequential, which says nothing of IOPS");
        return hint(error, "add a run with rw=randread");
    }
    AUTO(linear_free) Linear program = {0};
    for (size_t figure = 0; figure < FIGURES; figure++)
        linear_add_variable(&program, figure == IDLE ? LEAST_IDLE_SHARE : LEAST_PART, INFINITY, 0);
    add_assumptions(&program, &coverage, &calibration->assumptions);
    for (size_t i = 0; i < results.count; i++)
        add_result(&program, &coverage, &results.items[i]);
    if (!linear_maximise(&program))
        return bad_input(error, "no spec fits these results");
    double seconds[FIGURES];
    for (size_t figure = 0; figure < FIGURES; figure++)
        seconds[figure] = program.variables[figure].value * coverage.units[figure];
    calibration->spec = (Spec){true,
                               to_three_digits(seconds[IDLE]),
                               to_three_digits(1 / seconds[READ]),
                               to_three_digits(1 / seconds[WRITE]),
                               MIB * to_three_digits(1 / seconds[BYTE] / MIB),
                               false};
    for (const Sample *result = results.items; result < results.items + results.count; result++)
        calibration->error +=
            fabs(1000 * calibration_latency(&calibration->spec, result) / result->latency_ms - 1) /
            (double)results.count;
    return true;
}

void calibration_free(Calibration *calibration)
{
    sentences_free(&calibration->assumptions);
}
