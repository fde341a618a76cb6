/* block_set_io_throttle. It replaces every setting at once, so the others are read and sent back.
 */
#include <math.h>
#include <string.h>

#include "actuators/throttler.h"
#include "common/host/qmp.h"
#include "common/memory.h"
#include "common/numbers.h"

static const char *const keys[LIMIT_KINDS] = {"iops", "iops_rd", "iops_wr"};

static bool get(const Throttled *what, Limits *limits, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *disk = qmp_open(&qmp, what->address->socket, error)
                                 ? qmp_query_disk(&qmp, "query-block", what->address->disk, error)
                                 : NULL;
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        limits->iops[kind] =
            known_or(json_get_figure(json_object_get(disk, "inserted"), keys[kind]), 0);
    return disk != NULL;
}

/* A throttle group's limit is for all its disks together. */
static bool check_alone(Qmp *qmp, const char *group, Error *error)
{
    AUTO_JSON json_t *disks = qmp_call(qmp, "query-block", NULL, error);
    size_t index, members = 0;
    const json_t *disk;
    json_array_foreach (disks, index, disk)
        members += text_equal(json_get_text(json_object_get(disk, "inserted"), "group"), group);
    return disks && (members <= 1 ||
                     fail(error, "its disk shares the throttle group \"%s\" with others", group));
}

static bool set(const Throttled *what, const Limits *limits, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *disk = qmp_open(&qmp, what->address->socket, error)
                                 ? qmp_query_disk(&qmp, "query-block", what->address->disk, error)
                                 : NULL;
    json_t *now = json_object_get(disk, "inserted"), *value;
    const char *group = json_get_text(now, "group"), *qdev = json_get_text(disk, "qdev"), *key;
    if (!disk || (group && !check_alone(&qmp, group, error)))
        return false;
    /* With no name given, disks that have no drive id would all fall into one group. */
    json_t *arguments =
        json_pack("{s:s, s:s}", qdev ? "id" : "device", qdev ? qdev : what->address->disk, "group",
                  group ? group : phrase("headroom-%.50s", what->address->disk).text);
    json_object_foreach (now, key, value)
        if (text_starts_with(key, "bps") || text_starts_with(key, "iops"))
            json_object_set_new(arguments, key, json_figure(json_number_value(value)));
    for (LimitKind kind = 0; kind < LIMIT_KINDS; kind++)
        json_object_set_new(arguments, keys[kind], json_figure(limits->iops[kind]));
    return qmp_run(&qmp, "block_set_io_throttle", arguments, error);
}

const Throttler qemu_throttler = {get, set, .has_total = true, .least = 1};
