#include "cli/upload.h"

#include "cli/client.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

enum { PART_BYTES = 1 << 20 };

typedef struct {
    const Arguments *arguments;
    const Import *import;
    Buffer csv;
    size_t id, parts, samples; /* `id` is 0 until one part is not enough */
} Upload;

static bool send_part(Upload *upload, Error *error)
{
    if (!upload->id) {
        AUTO_JSON json_t *begun = client_post(upload->arguments, "imports", NULL, error);
        if (!begun)
            return false;
        upload->id = json_get_count(begun, "id");
    }
    Phrase path = phrase("imports/%zu/parts/%zu", upload->id, ++upload->parts);
    AUTO_JSON json_t *reply =
        client_send_text(upload->arguments, "POST", path.text, &upload->csv, error);
    upload->csv.length = 0;
    return reply && progress_step(&terminal_progress, "sending samples",
                                  (double)upload->samples / (double)upload->import->count, error);
}

static bool add_sample(void *context, const Sample *sample, Error *error)
{
    Upload *upload = context;
    if (upload->csv.length >= PART_BYTES && !send_part(upload, error))
        return false;
    if (!upload->csv.length)
        sample_csv_header(&upload->import->columns, &upload->csv);
    sample_csv_row(sample, &upload->import->names, &upload->import->columns, &upload->csv);
    upload->samples++;
    return true;
}

static json_t *store(Upload *upload, const char *site, Error *error)
{
    if (upload->id && !send_part(upload, error))
        return NULL;
    progress_announce("storing samples");
    if (!upload->id && !site)
        return client_send_text(upload->arguments, "POST", "samples", &upload->csv, error);
    AUTO_JSON json_t *body = json_pack("{s:s*}", "site", site);
    if (upload->id)
        json_put_figure(body, "parts", (double)upload->parts);
    else if (upload->csv.length)
        json_object_set_new(body, "samples", json_string(upload->csv.data));
    Phrase path = phrase("imports/%zu/%s", upload->id, site ? "apply" : "commit");
    return client_post(upload->arguments, upload->id ? path.text : "site", body, error);
}

json_t *upload(const Arguments *arguments, Import *import, const char *site, Error *error)
{
    Upload sending = {.arguments = arguments, .import = import};
    json_t *reply = !import->count || import_each(import, add_sample, &sending, error)
                        ? store(&sending, site, error)
                        : NULL;
    buffer_free(&sending.csv);
    if (!reply && sending.id)
        json_decref(client_post(arguments, phrase("imports/%zu/cancel", sending.id).text, NULL,
                                &(Error){0}));
    return reply;
}

void upload_print(const json_t *reply)
{
    double read = json_get_figure(reply, "samples"), stored = json_get_figure(reply, "stored");
    size_t workloads = json_get_count(reply, "workloads");
    printf("Imported %s sample%s of %zu workload%s, %s to %s", number_phrase(read).text,
           plural((size_t)read), workloads, plural(workloads),
           date_phrase(json_get_time(reply, "first")).text,
           date_phrase(json_get_time(reply, "last")).text);
    if (stored < read)
        printf("; %s there already",
               stored > 0 ? phrase("%s were", number_phrase(read - stored).text).text : "all were");
    puts(".");
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(reply, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "Note: ", notes.items[i]);
}
