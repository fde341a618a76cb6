#include "cli/loads.h"

#include "common/csv.h"
#include "common/memory.h"
#include "common/numbers.h"

enum { POOL, SIZE, READ, SEQUENTIAL, CACHE_HIT, IOPS, CONCURRENCY, COLUMN_COUNT };

static const char *const columns[COLUMN_COUNT] = {
    "pool", "size_bytes", "read", "sequential", "cache_hit", "iops", "concurrency"};
static const double largest[COLUMN_COUNT] = {0, 1e12, 1, 1, 1, 1e12, 1e9};

const char *const load_answer_keys[] = {"pool",        "size_bytes", "read",  "sequential", "iops",
                                        "concurrency", "latency_ms", "error", "note",       NULL};

static bool read_load(CsvReader *reader, double *figures, Error *error)
{
    for (size_t column = SIZE; column < COLUMN_COUNT; column++)
        if (!csv_figure(reader, column, largest[column], &figures[column], error))
            return false;
    if (!(figures[SIZE] > 0) || isnan(figures[READ]))
        error_set(error, ERROR_BAD_INPUT, "a load needs \"read\", and a \"size_bytes\" above 0");
    else if (!isnan(figures[IOPS]) == !isnan(figures[CONCURRENCY]))
        error_set(error, ERROR_BAD_INPUT, "a load needs one of \"iops\" and \"concurrency\"");
    else
        return true;
    error_set_hint(error,
                   "under the header pool,size_bytes,read,iops a row is like a,8192,0.7,900");
    return csv_blame(reader, error);
}

static const ComponentModel *find_model(const CsvReader *reader, const Models *models, Error *error)
{
    const ComponentModel *model = models_component(models, csv_text(reader, POOL));
    if (model)
        return model;
    AUTO_FREE char *known = text_list((const char *const *)models->component_names.text,
                                      models->component_count, 8, true);
    error_set(error, ERROR_BAD_INPUT, "there is no model of pool \"%s\"", csv_text(reader, POOL));
    error_set_hint(error, "there are models of %s", known);
    (void)csv_blame(reader, error);
    return NULL;
}

static const char *note_on(const ComponentModel *model, const Prediction *prediction)
{
    if (model->basis == BASIS_PRIOR)
        return "a guess: no latency was measured";
    if (prediction->saturated)
        return "saturated: iops is the most that it serves";
    if (model->basis == BASIS_SPEC)
        return "from the spec";
    return prediction->extrapolated ? "beyond the loads seen" : "";
}

/* Six digits are more than any model knows. */
static json_t *brief(double figure)
{
    return json_figure(strtod(phrase("%.6g", figure).text, NULL));
}

static json_t *answer(const ComponentModel *model, const double *figures)
{
    IoMix mix = {figures[SIZE], figures[READ], figures[SEQUENTIAL], figures[CACHE_HIT]};
    Prediction prediction = component_predict(model, &mix, figures[IOPS], figures[CONCURRENCY]);
    return json_pack("{s:s, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:s}", "pool", model->name,
                     "size_bytes", json_figure(mix.size_bytes), "read", json_figure(mix.read),
                     "sequential", brief(known_or(mix.sequential, model->fit.usual.sequential)),
                     "iops", brief(prediction.iops), "concurrency", brief(prediction.concurrency),
                     "latency_ms", brief(1000 * prediction.latency_s), "error",
                     json_figure(round(model->error * 1000) / 1000), "note",
                     note_on(model, &prediction));
}

json_t *loads_predict(const char *path, const Models *models, Error *error)
{
    AUTO(textstream_close) TextStream text = {0};
    AUTO(csv_close) CsvReader reader = {0};
    if (!textstream_open(&text, path, false, error) ||
        !csv_open(&reader, &text, columns, COLUMN_COUNT, error))
        return NULL;
    AUTO_JSON json_t *answers = json_array();
    while (csv_next(&reader, error)) {
        double figures[COLUMN_COUNT];
        const ComponentModel *model = find_model(&reader, models, error);
        if (!model || !read_load(&reader, figures, error))
            return NULL;
        json_array_append_new(answers, answer(model, figures));
    }
    return error->kind == ERROR_NONE ? json_incref(answers) : NULL;
}
