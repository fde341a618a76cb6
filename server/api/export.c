/* GET export: the names of an export's files, or one page of one of them. */
#include "server/store/export.h"

#include <inttypes.h>
#include <math.h>

#include "common/csv.h"
#include "common/memory.h"
#include "common/sample_csv.h"
#include "server/api/transfer.h"
#include "server/store/inputs.h"

#define SAMPLES "samples.csv"
#define BY_HOST "samples-by-host.csv"

static json_t *list_files(void)
{
    json_t *files = json_pack("[s, s]", SAMPLES, BY_HOST);
    for (const ExportedTable *table = exported_tables; table->name; table++)
        json_array_append_new(files, json_sprintf("%s.jsonl", table->name));
    return json_pack("{s:i, s:o}", "format", 1, "files", files);
}

/*
 * Import must take it back. A later load may have lowered the total under its earlier parts, and a
 * mean over hosts may be a hair over its bound.
 */
static void make_sound(Sample *sample)
{
    if (!sample_parts_fit(sample))
        sample->read_iops = sample->write_iops = NAN;
    for (const SampleField *field = sample_fields; field < sample_fields + SAMPLE_FIELD_COUNT;
         field++)
        if (sample_get(sample, field) > field->most)
            sample_put(sample, field, field->most);
}

static bool write_samples(Db *db, bool by_host, SampleCursor *cursor, Buffer *text, Error *error)
{
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(buffer_free) Buffer host = {0};
    if (!cursor->series) {
        buffer_add(text, by_host ? "host," : "");
        sample_csv_full_header(text);
    }
    if (!load_sample_page(db, cursor, &samples, by_host ? &host : NULL, error))
        return false;
    char *const *names = samples.names.text;
    for (size_t i = 0; i < samples.count; i++) {
        Sample *sample = &samples.items[i];
        if (by_host) {
            csv_write_text(text, host.data);
            buffer_add(text, ",");
        } else {
            make_sound(sample);
        }
        sample_csv_full_row(sample, names[sample->subject],
                            sample->pool == NO_NAME ? NULL : names[sample->pool], text);
    }
    return true;
}

static bool read_cursor(const char *text, SampleCursor *cursor, Error *error)
{
    char *end = NULL;
    if (!text)
        return true;
    cursor->series = strtoll(text, &end, 10);
    if (*end == ':')
        cursor->after = strtoll(end + 1, &end, 10);
    return (!*end && cursor->series > 0 && cursor->series < INT64_MAX && cursor->after >= -1 &&
            cursor->after < 1000000000000) ||
           bad_input(error, "after \"%s\" is not the \"next\" of a page", text);
}

static bool write_page(Call *call, const char *file, SampleCursor *cursor, Buffer *text,
                       Error *error)
{
    if (text_equal(file, SAMPLES) || text_equal(file, BY_HOST))
        return write_samples(call->db, text_equal(file, BY_HOST), cursor, text, error);
    for (const ExportedTable *table = exported_tables; table->name; table++)
        if (text_equal(file, phrase("%s.jsonl", table->name).text))
            return export_table_page(call->db, table, &cursor->series, text, error);
    call->status = 404;
    return bad_input(error, "an export has no file \"%s\"", file);
}

json_t *get_export(Call *call, Error *error)
{
    const char *file = json_get_text(call->query, "file");
    AUTO(buffer_free) Buffer text = {0};
    SampleCursor cursor = {0};
    if (!check_keys(call->query, (const char *const[]){"file", "after", NULL}, error))
        return NULL;
    if (!file)
        return list_files();
    if (!read_cursor(json_get_text(call->query, "after"), &cursor, error) ||
        !write_page(call, file, &cursor, &text, error))
        return NULL;
    Phrase next = phrase("%" PRId64 ":%" PRId64, cursor.series, cursor.after);
    return json_pack("{s:s, s:s?}", "text", text.data ? text.data : "", "next",
                     cursor.series ? next.text : NULL);
}
