/* The routes that carry data in bulk, in and out. */
#include "server/api/transfer.h"

#include "common/textfile.h"
#include "server/store/imports.h"

bool import_hold(Call *call, Error *error)
{
    bool found;
    if (!imports_hold(call->db, call->id, &found, error) || found)
        return found;
    call->status = 404;
    return bad_input(error, "there is no unfinished import %s", integer_text(call->id).text);
}

static json_t *begin_import(Call *call, Error *error)
{
    int64_t id;
    return imports_begin(call->db, &id, error) ? json_pack("{s:I}", "id", (json_int_t)id) : NULL;
}

static json_t *post_import_part(Call *call, Error *error)
{
    bool done = textfile_decode(&call->body, "the part", error) &&
                db_run(call->db, "BEGIN", error) && import_hold(call, error) &&
                imports_add_part(call->db, call->id, call->number, call->body.data, error) &&
                db_run(call->db, "COMMIT", error);
    return done ? json_object() : NULL;
}

static json_t *cancel_import(Call *call, Error *error)
{
    return imports_drop(call->db, call->id, error) ? json_object() : NULL;
}

const Route transfer_routes[] = {
    {"POST", API "samples", post_samples, LANE_SLOW, ROLE_OPERATOR},
    {"POST", API "imports", begin_import, LANE_SLOW, ROLE_OPERATOR},
    {"POST", API "imports/#/parts/#", post_import_part, LANE_SLOW, ROLE_OPERATOR},
    {"POST", API "imports/#/commit", commit_import, LANE_SLOW, ROLE_OPERATOR},
    {"POST", API "imports/#/apply", apply_with_import, LANE_SLOW, ROLE_ADMIN},
    {"POST", API "imports/#/cancel", cancel_import, LANE_SLOW, ROLE_OPERATOR},
    {"GET", API "export", get_export, LANE_SLOW, ROLE_ADMIN},
    {0},
};
