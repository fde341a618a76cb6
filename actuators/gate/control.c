#include "actuators/gate/control.h"

#include "actuators/gate/move.h"
#include "actuators/gate/terms.h"
#include "common/memory.h"
#include "common/numbers.h"

/* Each copies what it needs under the mutex, and builds its JSON outside it. */

static json_t *describe_volume(Gate *gate, const char *name, Error *error)
{
    double now_s = gate_lock(gate);
    const Volume *live = gate_volume(gate, name, error);
    AUTO_FREE Volume *volume = live ? copy_items(live, 1, sizeof *live) : NULL;
    Store store = live && live->store ? *live->store : (Store){0};
    gate_unlock(gate);
    if (!volume)
        return NULL;
    const char *directory = volume->pool->location.directory;
    AUTO_FREE char *file = directory ? format_text("%s/%s", directory, volume->name) : NULL;
    json_t *json =
        json_pack("{s:s, s:s, s:I, s:I, s:o, s:o, s:f, s:o}", "name", volume->name, "pool",
                  volume->pool->name, "started", (json_int_t)gate->started_us, "clients",
                  (json_int_t)volume->clients, "own", controls_to_json(&volume->terms.own),
                  "controls", controls_to_json(&volume->flow.controls), "held_seconds",
                  flow_held_seconds(&volume->flow, now_s), "crowded", json_figure(volume->crowded));
    json_put_text(json, "file", file);
    json_put_text(json, "last_error", *volume->last_error.text ? volume->last_error.text : NULL);
    if (store.kind)
        json_object_update_new(json, json_pack("{s:I, s:b}", "bytes", (json_int_t)store.size,
                                               "direct", store.is_direct));
    json_object_update_new(json, tally_to_json(&volume->tally, now_s));
    return json;
}

static json_t *describe_pool(Gate *gate, const char *name, Error *error)
{
    double now_s = gate_lock(gate);
    const GatePool *live = gate_pool(gate, name, error);
    AUTO_FREE GatePool *pool = live ? copy_items(live, 1, sizeof *live) : NULL;
    gate_unlock(gate);
    if (!pool)
        return NULL;
    json_t *json =
        json_pack("{s:s, s:I}", "name", pool->name, "started", (json_int_t)gate->started_us);
    json_put_text(json, "directory", pool->location.directory);
    json_put_text(json, "nbd", pool->location.uri);
    json_object_update_new(json, tally_to_json(&pool->tally, now_s));
    return json;
}

static json_t *describe_each(Gate *gate, const Names *names,
                             json_t *(*describe)(Gate *, const char *, Error *))
{
    AUTO(sentences_free) Sentences copy = {0};
    json_t *list = json_array();
    gate_lock(gate);
    for (size_t i = 0; i < names->count; i++)
        sentences_add(&copy, "%s", names->text[i]);
    gate_unlock(gate);
    for (size_t i = 0; i < copy.count; i++)
        json_array_append_new(list, describe(gate, copy.items[i], &(Error){0}));
    return list;
}

static json_t *get_status(Gate *gate, const json_t *request, Error *error)
{
    (void)request, (void)error;
    return json_pack("{s:i, s:s, s:o, s:o, s:o}", "format", 1, "version", HEADROOM_VERSION, "pools",
                     describe_each(gate, &gate->pool_names, describe_pool), "volumes",
                     describe_each(gate, &gate->volume_names, describe_volume), "moves",
                     moves_list(gate));
}

static json_t *get_volume(Gate *gate, const json_t *request, Error *error)
{
    return describe_volume(gate, json_get_text(request, "volume"), error);
}

static json_t *get_pool(Gate *gate, const json_t *request, Error *error)
{
    return describe_pool(gate, json_get_text(request, "pool"), error);
}

static json_t *get_share(Gate *gate, const json_t *request, Error *error)
{
    double iops = json_get_figure(request, "iops"),
           run = known_or(json_get_figure(request, "run"), 1);
    if (!(iops > 0 && iops <= 1e12 && run >= 1 && run <= 1e12)) {
        error_set(error, ERROR_BAD_INPUT,
                  "a share needs \"iops\" above 0, and a \"run\" of 1 or more");
        return NULL;
    }
    gate_lock(gate);
    const Volume *volume = gate_volume(gate, json_get_text(request, "volume"), error);
    json_t *reply = volume ? json_pack("{s:o, s:b}", "share",
                                       json_figure(flow_share_for(&volume->flow, iops, run)),
                                       "learned", flow_has_learned(&volume->flow, run))
                           : NULL;
    gate_unlock(gate);
    return reply;
}

static json_t *set_controls(Gate *gate, const json_t *request, Error *error)
{
    return terms_set(gate, json_get_text(request, "volume"), json_object_get(request, "controls"),
                     error)
               ? json_object()
               : NULL;
}

static json_t *lease_controls(Gate *gate, const json_t *request, Error *error)
{
    double seconds = json_get_figure(request, "seconds");
    const json_t *volumes = json_object_get(request, "volumes");
    bool sound = (seconds >= 0 && seconds <= DAY && json_is_object(volumes)) ||
                 bad_input(error, "a lease needs \"volumes\", and \"seconds\" of up to a day");
    return sound && terms_lease(gate, volumes, seconds, error) ? json_object() : NULL;
}

/* A move that ends meanwhile would leave the settings with its volume on the old pool. */
static json_t *reload(Gate *gate, const json_t *request, Error *error)
{
    (void)request;
    AUTO(gate_settings_free) GateSettings settings;
    if (!gate_settings_load(gate->path, &settings, error))
        return NULL;
    pthread_mutex_lock(&gate->journal.mutex);
    bool adopted =
        (journal_count_switches(settings.moves) == journal_count_switches(gate->journal.moves) ||
         fail(error, "a move has just ended; try again")) &&
        terms_adopt(gate, &settings, error);
    pthread_mutex_unlock(&gate->journal.mutex);
    return adopted ? json_pack("{s:I, s:I}", "pools", (json_int_t)settings.pool_count, "volumes",
                               (json_int_t)settings.volume_count)
                   : NULL;
}

static const struct {
    const char *name;
    json_t *(*run)(Gate *gate, const json_t *request, Error *error);
    bool takes_turns;
} commands[] = {
    {"status", get_status, false},
    {"volume", get_volume, false},
    {"pool", get_pool, false},
    {"share", get_share, false},
    {"set", set_controls, false},
    {"lease", lease_controls, false},
    {"reload", reload, true},
    {"move", move_command, true},
    {"remove_kept", move_remove_kept, true},
};

json_t *control_handle(void *context, const json_t *request, Error *error)
{
    Gate *gate = context;
    const char *name = json_get_text(request, "command");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (!text_equal(name, commands[i].name))
            continue;
        if (commands[i].takes_turns)
            pthread_mutex_lock(&gate->changing);
        json_t *reply = commands[i].run(gate, request, error);
        if (commands[i].takes_turns)
            pthread_mutex_unlock(&gate->changing);
        return reply;
    }
    error_set(error, ERROR_BAD_INPUT, "the gate has no command \"%s\"", name ? name : "");
    return NULL;
}
