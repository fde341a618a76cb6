/* The routes that take a site and samples in. */
#include "server/store/inputs.h"

#include <string.h>

#include "collectors/files/import.h"
#include "common/memory.h"
#include "common/textfile.h"
#include "server/api/mismatch.h"
#include "server/api/scope.h"
#include "server/api/transfer.h"
#include "server/store/actions.h"
#include "server/store/borrow.h"
#include "server/store/imports.h"
#include "server/store/layout.h"

/* Samples come as one text, or as the parts of an import, which are read one at a time. */
typedef struct {
    SampleSet samples;
    int64_t parts; /* of the call's import; 0 for one text */
    Sentences notes;
    Names workloads, months;
    size_t count, stored;
    Time first, last;
} Upload;

#define NO_UPLOAD ((Upload){.first = END_OF_TIME, .last = NO_TIME})

static void upload_free(Upload *upload)
{
    samples_free(&upload->samples);
    sentences_free(&upload->notes);
    names_free(&upload->workloads);
    names_free(&upload->months);
}

static bool upload_read(const Call *call, const char *text, Upload *upload, Error *error)
{
    ImportOptions options = {
        .notes = &upload->notes, .progress = call->progress, .is_posted = true};
    return local_clock(call->db, NULL, &options.as_of, error) && /* our own may be behind */
           import_text(text, "samples", &options, &upload->samples, error);
}

static bool store_read(const Call *call, Upload *upload, Error *error)
{
    const SampleSet *samples = &upload->samples;
    size_t stored;
    if (!store_more_samples(call->db, samples, &upload->months, &stored, error))
        return false;
    upload->stored += stored;
    upload->count += samples->count;
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count) {
        SampleRun run = samples_run_at(samples, at);
        if (!run.items[0].is_component)
            names_add(&upload->workloads, samples->names.text[run.items[0].subject]);
        upload->first = time_min(upload->first, run.items[0].time);
        upload->last = time_max(upload->last, run.items[run.count - 1].time);
    }
    samples_free(&upload->samples);
    return true;
}

static bool store_parts(const Call *call, Upload *upload, Error *error)
{
    ImportOptions options = {.progress = call->progress, .is_posted = true};
    for (int64_t part = 1; part <= upload->parts; part++) {
        AUTO_FREE char *text = NULL;
        if (!imports_load_part(call->db, call->id, part, &text, error) ||
            !import_text(text, phrase("part %s", integer_text(part).text).text, &options,
                         &upload->samples, error) ||
            !store_read(call, upload, error))
            return false;
    }
    return imports_drop(call->db, call->id, error);
}

static bool upload_store(const Call *call, Upload *upload, Error *error)
{
    AUTO(site_return) const StoredSite *stored = NULL;
    if (!(upload->parts ? store_parts(call, upload, error) : store_read(call, upload, error)) ||
        (upload->stored && !audit_add(call->db, call->actor, 0, error, "imported %zu sample%s",
                                      upload->stored, plural(upload->stored))) ||
        !(stored = site_borrow(call->db, error)))
        return false;
    AUTO_JSON json_t *summary = load_sample_summary(call->db, error);
    if (summary && stored->id)
        note_strangers(&stored->site, summary, &upload->notes);
    return summary != NULL;
}

static json_t *upload_reply(const Upload *upload)
{
    return json_pack("{s:I, s:I, s:I, s:o, s:o, s:o}", "samples", (json_int_t)upload->count,
                     "stored", (json_int_t)upload->stored, "workloads",
                     (json_int_t)upload->workloads.count, "first", json_time(upload->first), "last",
                     json_time(upload->last), "notes", json_sentences(&upload->notes));
}

static bool begin_change(Call *call, const Upload *upload, Error *error)
{
    return inputs_begin_change(call->db, error) &&
           (!upload->parts || (import_hold(call, error) &&
                               imports_check_parts(call->db, call->id, upload->parts, error)));
}

static json_t *take_samples(Call *call, Upload *upload, Error *error)
{
    bool done = begin_change(call, upload, error) && upload_store(call, upload, error) &&
                inputs_commit(call->db, upload->stored > 0, error);
    return done ? upload_reply(upload) : NULL;
}

json_t *post_samples(Call *call, Error *error)
{
    AUTO(upload_free) Upload upload = NO_UPLOAD;
    bool read = textfile_decode(&call->body, "samples", error) &&
                upload_read(call, call->body.data, &upload, error);
    return read ? take_samples(call, &upload, error) : NULL;
}

json_t *post_agent_samples(Call *call, Error *error)
{
    AUTO(upload_free) Upload upload = NO_UPLOAD;
    AUTO(scope_free) Scope scope = {0};
    if (!textfile_decode(&call->body, "samples", error) ||
        !upload_read(call, call->body.data, &upload, error) ||
        !scope_load(call->db, call->agent, &scope, error))
        return NULL;
    AUTO_JSON json_t *refused = scope_trim_samples(&scope, &upload.samples);
    bool done = store_host_samples(call->db, call->agent, &upload.samples, &upload.stored, error);
    return done ? json_pack("{s:I, s:O*}", "stored", (json_int_t)upload.stored, "refused",
                            json_array_size(refused) ? refused : NULL)
                : NULL;
}

static bool replace_site(const Call *call, const char *source, const Site *site, bool *changed,
                         Error *error)
{
    AUTO(stored_site_free) StoredSite last = {0};
    const char *time_zone = site->automation.time_zone;
    return (!time_zone || time_zone_check(call->db, time_zone, error)) &&
           load_written_site(call->db, &last, error) &&
           store_site(call->db, source, changed, error) &&
           (!*changed || (layout_yield(call->db, &last.site, site, error) &&
                          audit_add(call->db, call->actor, 0, error, "applied a site")));
}

static bool decode(const char *text, const char *label, Buffer *decoded, Error *error)
{
    buffer_add(decoded, text);
    return textfile_decode(decoded, label, error);
}

static json_t *take_site(Call *call, const char *source, const char *history, Upload *upload,
                         Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    AUTO(buffer_free) Buffer csv = {0};
    AUTO(site_free) Site site = {0};
    bool changed, has_samples = history || upload->parts;
    if (!decode(source, "site", &text, error) ||
        !site_parse(text.data, text.length, "site", &site, error) ||
        (history &&
         !(decode(history, "samples", &csv, error) && upload_read(call, csv.data, upload, error))))
        return NULL;
    if (!begin_change(call, upload, error) ||
        !replace_site(call, text.data, &site, &changed, error) ||
        (has_samples && !upload_store(call, upload, error)) ||
        !inputs_commit(call->db, changed || upload->stored > 0, error))
        return NULL;
    chore_wake(call->crew->replanning);
    return json_pack("{s:b, s:I, s:I, s:I, s:o*}", "changed", changed, "pools",
                     (json_int_t)site.pool_count, "workloads", (json_int_t)site.workload_count,
                     "catalog", (json_int_t)site.catalog_count, "history",
                     has_samples ? upload_reply(upload) : NULL);
}

json_t *post_site(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"site", "samples", NULL}, error);
    const char *source, *history;
    if (!body || !optional_text(body, "site", &source, error) ||
        !optional_text(body, "samples", &history, error))
        return NULL;
    AUTO(upload_free) Upload upload = NO_UPLOAD;
    return take_site(call, source ? source : "", history, &upload, error);
}

static bool read_parts(const json_t *body, Upload *upload, Error *error)
{
    upload->parts = json_integer_value(json_object_get(body, "parts"));
    return upload->parts > 0 ||
           bad_input(error, "the request's \"parts\" is not how many were sent");
}

json_t *commit_import(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, (const char *const[]){"parts", NULL}, error);
    AUTO(upload_free) Upload upload = NO_UPLOAD;
    return body && read_parts(body, &upload, error) ? take_samples(call, &upload, error) : NULL;
}

json_t *apply_with_import(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, (const char *const[]){"parts", "site", NULL}, error);
    AUTO(upload_free) Upload upload = NO_UPLOAD;
    const char *source;
    if (!body || !optional_text(body, "site", &source, error) || !read_parts(body, &upload, error))
        return NULL;
    return take_site(call, source ? source : "", NULL, &upload, error);
}

json_t *get_site(Call *call, Error *error)
{
    AUTO(site_return) const StoredSite *stored = site_borrow(call->db, error);
    if (!stored)
        return NULL;
    if (stored->id)
        return json_pack("{s:s, s:o}", "site", stored->source, "applied",
                         json_time(stored->applied));
    call->status = 404;
    error_set(error, ERROR_BAD_INPUT, "the server has no site");
    return NULL;
}
