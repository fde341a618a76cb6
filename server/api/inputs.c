/* The routes that take a site and samples in. */
#include "server/store/inputs.h"

#include <string.h>

#include "collectors/files/import.h"
#include "common/memory.h"
#include "common/textfile.h"
#include "server/api/call.h"
#include "server/api/mismatch.h"
#include "server/api/scope.h"
#include "server/store/actions.h"
#include "server/store/layout.h"

typedef struct {
    SampleSet samples;
    Sentences notes;
    size_t stored;
} Upload;

static void upload_free(Upload *upload)
{
    samples_free(&upload->samples);
    sentences_free(&upload->notes);
}

static bool upload_read(const Call *call, const char *text, Upload *upload, Error *error)
{
    ImportOptions options = {.notes = &upload->notes, .progress = call->progress};
    return import_text(text, "samples", &options, &upload->samples, error);
}

static bool upload_store(const Call *call, Upload *upload, Error *error)
{
    AUTO(stored_site_free) StoredSite stored = {0};
    if (!store_samples(call->db, NULL, &upload->samples, &upload->stored, error) ||
        (upload->stored && !audit_add(call->db, call->actor, 0, error, "imported %zu sample%s",
                                      upload->stored, plural(upload->stored))) ||
        !load_site(call->db, &stored, error))
        return false;
    AUTO_JSON json_t *summary = load_sample_summary(call->db, error);
    if (summary && stored.id)
        note_strangers(&stored.site, summary, &upload->notes);
    return summary != NULL;
}

static json_t *upload_reply(Upload *upload)
{
    const SampleSet *samples = &upload->samples;
    Time first = END_OF_TIME, last = NO_TIME;
    json_int_t workloads = 0;
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count) {
        SampleRun run = samples_run_at(samples, at);
        workloads += run.items[0].is_component ? 0 : 1;
        first = time_min(first, run.items[0].time);
        last = time_max(last, run.items[run.count - 1].time);
    }
    return json_pack("{s:I, s:I, s:I, s:o, s:o, s:o}", "samples", (json_int_t)samples->count,
                     "stored", (json_int_t)upload->stored, "workloads", workloads, "first",
                     json_time(first), "last", json_time(last), "notes",
                     json_sentences(&upload->notes));
}

json_t *post_samples(Call *call, Error *error)
{
    AUTO(upload_free) Upload upload = {0};
    bool done = textfile_decode(&call->body, "samples", error) &&
                upload_read(call, call->body.data, &upload, error) &&
                inputs_begin_change(call->db, error) && upload_store(call, &upload, error) &&
                inputs_commit(call->db, upload.stored > 0, error);
    return done ? upload_reply(&upload) : NULL;
}

json_t *post_agent_samples(Call *call, Error *error)
{
    AUTO(upload_free) Upload upload = {0};
    AUTO(scope_free) Scope scope = {0};
    if (!textfile_decode(&call->body, "samples", error) ||
        !upload_read(call, call->body.data, &upload, error) ||
        !scope_load(call->db, call->agent, &scope, error))
        return NULL;
    AUTO_JSON json_t *refused = scope_trim_samples(&scope, &upload.samples);
    bool done = inputs_begin_change(call->db, error) &&
                store_samples(call->db, call->agent, &upload.samples, &upload.stored, error) &&
                inputs_commit(call->db, upload.stored > 0, error);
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

json_t *post_site(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"site", "samples", NULL}, error);
    const char *source, *history;
    if (!body || !optional_text(body, "site", &source, error) ||
        !optional_text(body, "samples", &history, error))
        return NULL;
    AUTO(buffer_free) Buffer text = {0};
    AUTO(buffer_free) Buffer csv = {0};
    AUTO(site_free) Site site = {0};
    AUTO(upload_free) Upload upload = {0};
    bool changed;
    if (!decode(source ? source : "", "site", &text, error) ||
        !site_parse(text.data, text.length, "site", &site, error) ||
        (history &&
         !(decode(history, "samples", &csv, error) && upload_read(call, csv.data, &upload, error))))
        return NULL;
    if (!inputs_begin_change(call->db, error) ||
        !replace_site(call, text.data, &site, &changed, error) ||
        (history && !upload_store(call, &upload, error)) ||
        !inputs_commit(call->db, changed || upload.stored > 0, error))
        return NULL;
    chore_wake(call->crew->replanning);
    return json_pack("{s:b, s:I, s:I, s:I, s:o*}", "changed", changed, "pools",
                     (json_int_t)site.pool_count, "workloads", (json_int_t)site.workload_count,
                     "catalog", (json_int_t)site.catalog_count, "history",
                     history ? upload_reply(&upload) : NULL);
}

json_t *get_site(Call *call, Error *error)
{
    AUTO(stored_site_free) StoredSite stored = {0};
    if (!load_site(call->db, &stored, error))
        return NULL;
    if (stored.id)
        return json_pack("{s:s, s:o}", "site", stored.source, "applied", json_time(stored.applied));
    call->status = 404;
    error_set(error, ERROR_BAD_INPUT, "the server has no site");
    return NULL;
}
