#include "common/controls.h"

#include <math.h>

#include "common/memory.h"

static const struct {
    const char *key;
    size_t offset;
    double most;
} fields[] = {
    {"iops", offsetof(Controls, iops), 1e12},
    {"bytes_per_second", offsetof(Controls, bytes_per_second), 1e18},
    {"burst_seconds", offsetof(Controls, burst_s), 1e9},
    {"concurrency", offsetof(Controls, concurrency), LARGEST_COUNT},
    {"time_reserve", offsetof(Controls, share.reserve), 1},
    {"time_limit", offsetof(Controls, share.limit), 1},
};

bool read_count(Document *document, Node *node, void *into)
{
    double *count = into;
    return read_rate(document, node, count) &&
           ((*count == floor(*count) && *count <= LARGEST_COUNT) ||
            node_fail(document, node, "%s is not a whole number up to a million", document->key));
}

static bool read_time_limit(Document *document, Node *node, void *into)
{
    return read_share(document, node, into) &&
           (*(double *)into > 0 ||
            node_fail(document, node, "a time_share limit of 0 would stop all its I/O"));
}

static bool check_share(const TimeShare *share, Error *error)
{
    return share->limit == 0 || share->reserve <= share->limit ||
           bad_input(error, "a reserve of %g is above its limit of %g", share->reserve,
                     share->limit);
}

bool read_time_share(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"reserve", read_share, offsetof(TimeShare, reserve), false},
                               {"limit", read_time_limit, offsetof(TimeShare, limit), false},
                               {0}};
    return read_mapping(document, node, "a time_share", keys, into) &&
           (check_share(into, document->error) || node_blame(document, node));
}

bool reserves_fit(const char *pool, double reserved, Error *error)
{
    if (reserved <= 1 + SHARE_ROUNDING)
        return true;
    error_set(error, ERROR_BAD_INPUT,
              "the reserves on pool \"%s\" would add up to %.6g%% of its time", pool,
              100 * reserved);
    return hint(error, "together they can be at most 1");
}

json_t *controls_to_json(const Controls *controls)
{
    json_t *json = json_object();
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        double figure = *(const double *)((const char *)controls + fields[i].offset);
        json_put_figure(json, fields[i].key, figure > 0 ? figure : NAN);
    }
    return json;
}

static bool update_one(Controls *controls, const char *key, const json_t *value, Error *error)
{
    double figure = json_is_null(value) ? 0 : json_is_number(value) ? json_number_value(value) : -1;
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (!text_equal(key, fields[i].key))
            continue;
        *(double *)((char *)controls + fields[i].offset) = figure;
        return (figure >= 0 && figure <= fields[i].most) ||
               bad_input(error, "%s is not a number from 0 to %g", key, fields[i].most);
    }
    return bad_input(error, "there is no control \"%s\"", key);
}

bool controls_update(Controls *controls, const json_t *changes, Error *error)
{
    Controls next = *controls;
    const char *key;
    json_t *value;
    if (!json_is_object(changes))
        return bad_input(error, "the controls are not a JSON object");
    json_object_foreach ((json_t *)changes, key, value)
        if (!update_one(&next, key, value, error))
            return false;
    if (next.concurrency != floor(next.concurrency))
        return bad_input(error, "concurrency is not a whole number");
    if (!check_share(&next.share, error))
        return false;
    *controls = next;
    return true;
}
