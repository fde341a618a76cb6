/* The routes that say and set how long samples are kept. */
#include "server/store/retention.h"

#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/api/call.h"

#define LONGEST_PERIOD_S (36500.0 * DAY)

static const char *const tiers[] = {"raw", "five_minute", "hourly", "imported", NULL};

static json_t *get_retention(Call *call, Error *error)
{
    return retention_overview(call->db, error);
}

static bool parse_period(const char *text, Time *seconds, Error *error)
{
    double given = FOR_EVER;
    if (!text_equal(text, "forever")) {
        if (!duration_parse(text, &given, error))
            return hint(error, "give a duration such as 30d, or \"forever\"");
        if (given < 1 || given > LONGEST_PERIOD_S)
            return bad_input(error, "\"%s\" is not from 1s to 36500d, or \"forever\"", text);
    }
    *seconds = (Time)ceil(given);
    return true;
}

static bool set_tier(const Call *call, const json_t *body, const char *tier, Error *error)
{
    const char *text;
    Time seconds = FOR_EVER;
    if (!optional_text(body, tier, &text, error))
        return false;
    if (text && !parse_period(text, &seconds, error))
        return error_at(error, "%s", tier);
    return !text ||
           (retention_set(call->db, tier, seconds, error) &&
            audit_add(call->db, call->actor, 0, error, "set %s rows to be kept for %s", tier,
                      seconds == FOR_EVER ? "ever" : duration_phrase((double)seconds).text));
}

static json_t *post_retention(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, tiers, error);
    if (!body || !db_run(call->db, "BEGIN", error))
        return NULL;
    for (const char *const *tier = tiers; *tier; tier++)
        if (!set_tier(call, body, *tier, error))
            return NULL;
    return retention_check(call->db, error) && db_run(call->db, "COMMIT", error)
               ? get_retention(call, error)
               : NULL;
}

const Route retention_routes[] = {
    {"GET", API "retention", get_retention, LANE_QUICK, ROLE_VIEWER},
    {"POST", API "retention", post_retention, LANE_QUICK, ROLE_ADMIN},
    {0},
};
