#include "planner/control/triage/terms.h"

static const JsonFigure rule_figures[] = {{"weight", offsetof(TriageRules, bands.weight)},
                                          {"least_iops", offsetof(TriageRules, bands.least_iops)},
                                          {"fixed_gain", offsetof(TriageRules, fixed_gain)},
                                          {"margin", offsetof(TriageRules, margin)},
                                          {0}};

static const JsonFigure member_figures[] = {
    {"weight", offsetof(TriageMember, stake.weight)},
    {"floor_iops", offsetof(TriageMember, stake.floor_iops)},
    {"goal_seconds", offsetof(TriageMember, goal_s)},
    {"goal_percentile", offsetof(TriageMember, goal_percentile)},
    {"portion", offsetof(TriageMember, portion)},
    {0}};

json_t *triage_rules_to_json(const TriageRules *rules)
{
    return json_put_fields(
        json_pack("{s:o}", "bands", json_figures(rules->bands.totals, MOST_BANDS)), rule_figures,
        rules);
}

json_t *triage_member_to_json(const TriageMember *member)
{
    return json_put_fields(json_pack("{s:o, s:b}", "bands",
                                     json_figures(member->stake.iops, MOST_BANDS), "may_limit",
                                     member->may_limit),
                           member_figures, member);
}

static bool read_band_figures(const json_t *json, double *bands)
{
    json_get_figures(json, "bands", bands, MOST_BANDS);
    for (size_t i = 0; i < MOST_BANDS; i++)
        if (!(bands[i] >= 0))
            return false;
    return true;
}

bool triage_rules_from_json(const json_t *json, TriageRules *rules)
{
    json_get_fields(json, rule_figures, rules);
    return read_band_figures(json, rules->bands.totals) && rules->bands.weight > 0 &&
           rules->bands.least_iops > 0 && rules->margin >= 0 && rules->margin < 1;
}

bool triage_member_from_json(const json_t *json, TriageMember *member)
{
    json_get_fields(json, member_figures, member);
    member->may_limit = json_get_flag(json, "may_limit");
    return read_band_figures(json, member->stake.iops) && member->stake.weight > 0 &&
           member->stake.floor_iops > 0 && member->portion > 0 && member->portion <= 1;
}
