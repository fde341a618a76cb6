/* models_to_json and models_from_json. */
#include "common/memory.h"
#include "planner/model/models.h"

enum { FORMAT = 1 };

static const JsonFigure mix_figures[] = {{"size_bytes", offsetof(IoMix, size_bytes)},
                                         {"read", offsetof(IoMix, read)},
                                         {"sequential", offsetof(IoMix, sequential)},
                                         {"cache_hit", offsetof(IoMix, cache_hit)},
                                         {0}};

static const JsonFigure fit_figures[] = {
    {"idle_s", offsetof(Fit, curve.idle_s)},
    {"queue_s", offsetof(Fit, curve.queue_s)},
    {"read_s", offsetof(Fit, curve.read_s)},
    {"write_s", offsetof(Fit, curve.write_s)},
    {"sequential_read_s", offsetof(Fit, curve.sequential_read_s)},
    {"sequential_write_s", offsetof(Fit, curve.sequential_write_s)},
    {"read_byte_s", offsetof(Fit, curve.read_byte_s)},
    {"write_byte_s", offsetof(Fit, curve.write_byte_s)},
    {"cache_saving", offsetof(Fit, curve.cache_saving)},
    {"usual_cache_hit", offsetof(Fit, curve.usual_cache_hit)},
    {"copy_read_byte_s", offsetof(Fit, copy_read_byte_s)},
    {"copy_write_byte_s", offsetof(Fit, copy_write_byte_s)},
    {"size_power", offsetof(Fit, size_power)},
    {"read_slope", offsetof(Fit, read_slope)},
    {"cache_slope", offsetof(Fit, cache_slope)},
    {0}};

static const JsonFigure component_figures[] = {{"error", offsetof(ComponentModel, error)},
                                               {"busy_seen", offsetof(ComponentModel, busy_seen)},
                                               {0}};

static const JsonFigure correction_figures[] = {
    {"gamma", offsetof(Correction, gamma)}, {"offset", offsetof(Correction, offset)}, {0}};

static const JsonFigure workload_figures[] = {
    {"error", offsetof(WorkloadModel, io_error)},
    {"throttle_achieved", offsetof(WorkloadModel, throttle_achieved)},
    {"throttle_error", offsetof(WorkloadModel, throttle_error)},
    {0}};

static const JsonFigure factor_figures[] = {
    {"factor", offsetof(LoadFactor, factor)}, {"error", offsetof(LoadFactor, error)}, {0}};

static json_t *correction_to_json(const Correction *correction)
{
    json_t *json =
        json_pack("{s:o, s:o, s:o}", "low", json_figures(correction->low, FEATURES), "high",
                  json_figures(correction->high, FEATURES), "vectors",
                  json_figures(correction->vectors, correction->vector_count * VECTOR_WIDTH));
    if (correction->finer)
        json_object_set_new(json, "finer", correction_to_json(correction->finer));
    return json_put_fields(json, correction_figures, correction);
}

static json_t *component_to_json(const ComponentModel *model)
{
    json_t *json =
        json_pack("{s:s, s:s, s:I, s:s?, s:b}", "name", model->name, "basis",
                  basis_names[model->basis], "observations", (json_int_t)model->observations,
                  "advice", model->advice, "closed_loop", model->fit.closed_loop);
    json_put_fields(json, component_figures, model);
    json_object_set_new(json, "usual_io",
                        json_put_fields(json_object(), mix_figures, &model->fit.usual));
    json_object_set_new(json, "curve", json_put_fields(json_object(), fit_figures, &model->fit));
    if (model->change_factor > 0)
        json_object_set_new(json, "change",
                            json_pack("{s:o, s:o}", "at", json_time(model->changed_at), "factor",
                                      json_figure(model->change_factor)));
    json_object_set_new(json, "correction", correction_to_json(&model->correction));
    return json;
}

static json_t *workload_to_json(const WorkloadModel *model)
{
    json_t *factors = json_array();
    for (const LoadFactor *factor = model->factors; json_array_size(factors) < model->factor_count;
         factor++)
        json_array_append_new(factors,
                              json_put_fields(json_pack("{s:s}", "component", factor->component),
                                              factor_figures, factor));
    json_t *json = json_pack("{s:s, s:I, s:o, s:b, s:o}", "name", model->name, "observations",
                             (json_int_t)model->observations, "io",
                             json_put_fields(json_object(), mix_figures, &model->io), "io_is_guess",
                             model->io_is_guess, "load_factors", factors);
    return json_put_fields(json, workload_figures, model);
}

json_t *models_to_json(const Models *models)
{
    json_t *components = json_array(), *workloads = json_array();
    for (size_t i = 0; i < models->component_count; i++)
        json_array_append_new(components, component_to_json(&models->components[i]));
    for (size_t i = 0; i < models->workload_count; i++)
        json_array_append_new(workloads, workload_to_json(&models->workloads[i]));
    return json_pack("{s:i, s:o, s:o}", "format", FORMAT, "components", components, "workloads",
                     workloads);
}

static Correction correction_from_json(const json_t *json)
{
    Correction correction = {.vector_count =
                                 json_array_size(json_object_get(json, "vectors")) / VECTOR_WIDTH};
    correction.vectors = NEW(double, (correction.vector_count * VECTOR_WIDTH));
    json_get_fields(json, correction_figures, &correction);
    json_get_figures(json, "low", correction.low, FEATURES);
    json_get_figures(json, "high", correction.high, FEATURES);
    json_get_figures(json, "vectors", correction.vectors, correction.vector_count * VECTOR_WIDTH);
    if (json_object_get(json, "finer")) {
        Correction finer = correction_from_json(json_object_get(json, "finer"));
        correction.finer = copy_items(&finer, 1, sizeof finer);
    }
    return correction;
}

static ComponentModel component_from_json(const json_t *json)
{
    ComponentModel model = {.name = copy_text(json_get_text(json, "name")),
                            .advice = copy_text(json_get_text(json, "advice")),
                            .observations = json_get_count(json, "observations"),
                            .fit.closed_loop = json_get_flag(json, "closed_loop"),
                            .correction =
                                correction_from_json(json_object_get(json, "correction"))};
    for (ModelBasis basis = 0; basis < BASIS_COUNT; basis++)
        if (text_equal(basis_names[basis], json_get_text(json, "basis")))
            model.basis = basis;
    const json_t *change = json_object_get(json, "change");
    model.changed_at = json_get_time(change, "at");
    model.change_factor = change ? json_get_figure(change, "factor") : 0;
    json_get_fields(json, component_figures, &model);
    json_get_fields(json_object_get(json, "usual_io"), mix_figures, &model.fit.usual);
    json_get_fields(json_object_get(json, "curve"), fit_figures, &model.fit);
    return model;
}

static WorkloadModel workload_from_json(const json_t *json)
{
    WorkloadModel model = {.name = copy_text(json_get_text(json, "name")),
                           .observations = json_get_count(json, "observations"),
                           .io_is_guess = json_get_flag(json, "io_is_guess")};
    json_get_fields(json, workload_figures, &model);
    json_get_fields(json_object_get(json, "io"), mix_figures, &model.io);
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(json, "load_factors"), index, item) {
        LoadFactor factor = {.component = copy_text(json_get_text(item, "component"))};
        json_get_fields(item, factor_figures, &factor);
        PUSH(model.factors, model.factor_count, factor);
    }
    return model;
}

static bool has_new_name(const json_t *item, Names *names, size_t index)
{
    const char *name = json_get_text(item, "name");
    return name && names_add(names, name) == index;
}

bool models_from_json(const json_t *json, Models *models, Error *error)
{
    *models = (Models){0};
    bool whole = json_get_figure(json, "format") == FORMAT;
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(json, "components"), index, item) {
        PUSH(models->components, models->component_count, component_from_json(item));
        whole = whole && has_new_name(item, &models->component_names, index) &&
                models->components[index].fit.curve.queue_s > 0;
    }
    json_array_foreach (json_object_get(json, "workloads"), index, item) {
        PUSH(models->workloads, models->workload_count, workload_from_json(item));
        whole = whole && has_new_name(item, &models->workload_names, index);
    }
    if (whole)
        return true;
    models_free(models);
    return fail(error, "these are not whole models of format %d", FORMAT);
}
