#include "common/control_settings.h"

#include "common/controls.h"

const char *const controller_names[CONTROLLER_KINDS] = {"chameleon", "maestro", "triage",
                                                        "triage-fixed", "none"};
const char *const control_mode_names[CONTROL_MODES] = {"watch", "planned", "act"};
const char *const region_names[REGIONS] = {"failed", "meet", "exceeded", "lucky"};
static const char *const objective_names[OBJECTIVES] = {"shortfall", "published", "throughput",
                                                        "strict"};

static bool read_controller(Document *document, Node *node, void *into)
{
    return read_choice(document, node, "controller", controller_names, CONTROLLER_KINDS, into);
}

static bool read_mode(Document *document, Node *node, void *into)
{
    return read_choice(document, node, "mode", control_mode_names, CONTROL_MODES, into);
}

static bool read_objective(Document *document, Node *node, void *into)
{
    return read_choice(document, node, "objective", objective_names, OBJECTIVES, into);
}

static bool read_interval(Document *document, Node *node, void *into)
{
    return read_period(document, node, into) &&
           (*(Time *)into <= MINUTE ||
            node_fail(document, node, "a controller's interval is from 1s to 60s"));
}

static bool read_regions(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"meet", read_rate, REGION_MEET * sizeof(double), false},
                               {"exceeded", read_rate, REGION_EXCEEDED * sizeof(double), false},
                               {"lucky", read_rate, REGION_LUCKY * sizeof(double), false},
                               {0}};
    return read_mapping(document, node, "the regions", keys, into);
}

bool read_control(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"controller", read_controller, offsetof(ControlSettings, controller), false},
        {"mode", read_mode, offsetof(ControlSettings, mode), false},
        {"interval", read_interval, offsetof(ControlSettings, interval), false},
        {"objective", read_objective, offsetof(ControlSettings, objective), false},
        {"regions", read_regions, offsetof(ControlSettings, regions), false},
        {"concurrency", read_count, offsetof(ControlSettings, concurrency), false},
        {"gain", read_rate, offsetof(ControlSettings, gain), false},
        {0}};
    ControlSettings *settings = into;
    settings->given = true;
    if (node->type == YAML_SCALAR_NODE)
        return read_controller(document, node, &settings->controller);
    return read_mapping(document, node, "a control", keys, settings);
}

bool read_bands(Document *document, Node *node, void *into)
{
    BandShares *bands = into;
    if (!list_length(document, node, &bands->count))
        return false;
    if (bands->count > MOST_BANDS)
        return node_fail(document, node, "there are more than %d bands", MOST_BANDS);
    for (size_t i = 0; i < bands->count; i++)
        if (!read_amount(document, list_item(document, node, i), &bands->iops[i]))
            return false;
    return true;
}

bool control_settings_equal(const ControlSettings *a, const ControlSettings *b)
{
    for (Region region = 0; region < REGIONS; region++)
        if (a->regions[region] != b->regions[region])
            return false;
    return a->controller == b->controller && a->mode == b->mode && a->interval == b->interval &&
           a->objective == b->objective && a->concurrency == b->concurrency && a->gain == b->gain;
}
