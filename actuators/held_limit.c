#include "actuators/held_limit.h"

#include <unistd.h>

#include "common/memory.h"

enum { FORMAT = 1 };

static json_t *make_record(const HeldLimit *held, const Throttled *what)
{
    return json_pack("{s:i, s:s, s:o, s:o, s:o, s:o, s:o}", "format", FORMAT, "workload",
                     what->workload, "address", address_to_json(what->address), "hook",
                     hook_to_json(what->hook), "own", json_figures(held->own.iops, LIMIT_KINDS),
                     "ours", json_figures(held->ours.iops, LIMIT_KINDS), "former",
                     json_figures(held->former.iops, LIMIT_KINDS));
}

static HeldLimit held_in(const json_t *record)
{
    HeldLimit held = {.is_held = true};
    json_get_figures(record, "own", held.own.iops, LIMIT_KINDS);
    json_get_figures(record, "ours", held.ours.iops, LIMIT_KINDS);
    json_get_figures(record, "former", held.former.iops, LIMIT_KINDS);
    return held;
}

static void notice_others_changes(HeldLimit *held, const Limits *now)
{
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        if (!held->is_held || (now->iops[kind] != held->ours.iops[kind] &&
                               now->iops[kind] != held->former.iops[kind]))
            held->own.iops[kind] = now->iops[kind];
}

static bool set_and_read_back(const Throttled *what, const Limits *wanted, Error *error)
{
    const Throttler *throttler = throttler_for(what);
    Limits now;
    if (!throttler->set(what, wanted, error) || !throttler->get(what, &now, error))
        return false;
    return limits_equal(&now, wanted) ||
           fail(error, "a limit of %.0f IOPS was set, and reads back as %.0f", limits_total(wanted),
                limits_total(&now));
}

/* After a restart. If the settings now point elsewhere, the old limit is undone where it is. */
static bool take_over_record(HeldLimit *held, const Throttled *what, const char *path, Error *error)
{
    AUTO_JSON json_t *record = json_read_file(path, error);
    if (!record)
        return error->kind == ERROR_ABSENT;
    HeldLimit earlier = held_in(record);
    AUTO_JSON json_t *same = make_record(&earlier, what);
    if (!json_equal(record, same))
        return limit_release(path, error);
    *held = earlier;
    return true;
}

bool limit_hold(HeldLimit *held, const Throttled *what, const char *record_path, double iops,
                double read_share, Error *error)
{
    const Throttler *throttler = throttler_for(what);
    Limits now;
    if ((!held->is_held && !take_over_record(held, what, record_path, error)) ||
        !throttler->get(what, &now, error))
        return false;
    HeldLimit next = *held;
    notice_others_changes(&next, &now);
    next.is_held = true;
    next.ours = limits_for(throttler, &next.own, iops, read_share);
    next.former = now;
    bool in_place = limits_equal(&next.ours, &now);
    if (in_place && held->is_held && limits_equal(&next.own, &held->own) &&
        limits_equal(&next.ours, &held->ours) && access(record_path, F_OK) == 0)
        return true;
    AUTO_JSON json_t *record = make_record(&next, what);
    if (!json_write_file(record_path, record, error))
        return false;
    *held = next;
    return in_place || set_and_read_back(what, &next.ours, error);
}

static bool restore(const json_t *record, Error *error)
{
    AUTO(address_free) Address address = address_from_json(json_object_get(record, "address"));
    AUTO(hook_free) Hook hook = hook_from_json(json_object_get(record, "hook"));
    Throttled what = {json_get_text(record, "workload"), &address, &hook};
    const Throttler *throttler = throttler_for(&what);
    HeldLimit held = held_in(record);
    Limits now;
    if (json_get_figure(record, "format") != FORMAT || !throttler || !what.workload)
        return fail(error, "this is not a limit's record of format %d", FORMAT);
    if (!throttler->get(&what, &now, error))
        return error->kind == ERROR_ABSENT;
    notice_others_changes(&held, &now);
    return limits_equal(&now, &held.own) || set_and_read_back(&what, &held.own, error);
}

bool limit_release(const char *record_path, Error *error)
{
    AUTO_JSON json_t *record = json_read_file(record_path, error);
    if (!record)
        return error->kind == ERROR_ABSENT;
    if (!restore(record, error))
        return error_at(error, "cannot lift the limit in %s", record_path);
    unlink(record_path);
    return true;
}
