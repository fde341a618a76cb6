#include "server/store/inputs.h"

#include <malloc.h>
#include <pthread.h>
#include <string.h>

#include "common/memory.h"
#include "server/store/layout.h"
#include "server/store/sample_rows.h"

bool inputs_begin_change(Db *db, Error *error)
{
    return db_run(db, "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT FROM inputs FOR UPDATE", error);
}

bool inputs_commit(Db *db, bool changed, Error *error)
{
    return db_run(db, changed ? "UPDATE inputs SET revision = revision + 1; COMMIT" : "COMMIT",
                  error);
}

bool inputs_revision(Db *db, int64_t *revision, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(db, "SELECT revision FROM inputs", NULL, 0, error);
    *revision = rows ? rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}

bool store_site(Db *db, const char *source, bool *changed, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error,
                 "INSERT INTO sites (source) SELECT $1::text WHERE $1::text IS DISTINCT FROM"
                 "    (SELECT source FROM sites ORDER BY id DESC LIMIT 1)",
                 source);
    *changed = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

/* Parsing takes forty times a site's size, and every chore wants a new site at once. */
static bool parse_in_turn(StoredSite *stored, Error *error)
{
    enum { LARGE_BYTES = 100000 };
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    size_t length = strlen(stored->source);
    pthread_mutex_lock(&mutex);
    bool parsed = site_parse(stored->source, length, "the stored site", &stored->site, error);
    if (length > LARGE_BYTES)
        malloc_trim(0);
    pthread_mutex_unlock(&mutex);
    return parsed;
}

bool load_written_site(Db *db, StoredSite *stored, Error *error)
{
    *stored = (StoredSite){0};
    AUTO_ROWS PGresult *rows =
        db_query(db,
                 "SELECT id, floor(extract(epoch FROM applied)), source, layout"
                 "    FROM sites, automation ORDER BY id DESC LIMIT 1",
                 NULL, 0, error);
    if (!rows || !PQntuples(rows))
        return rows != NULL;
    stored->id = rows_integer(rows, 0, 0);
    stored->applied = rows_integer(rows, 0, 1);
    stored->layout = rows_integer(rows, 0, 3);
    stored->source = copy_text(PQgetvalue(rows, 0, 2));
    return parse_in_turn(stored, error);
}

bool load_site(Db *db, StoredSite *stored, Error *error)
{
    return load_written_site(db, stored, error) &&
           (!stored->id || layout_apply(db, &stored->site, &stored->differences, error));
}

void stored_site_free(StoredSite *stored)
{
    sentences_free(&stored->differences);
    free(stored->source);
    site_free(&stored->site);
    *stored = (StoredSite){0};
}

bool load_inputs(Db *db, Inputs *inputs, Error *error)
{
    return load_inputs_within(db, ROWS_FOR_A_PLAN, inputs, error);
}

bool load_inputs_within(Db *db, size_t most_rows, Inputs *inputs, Error *error)
{
    *inputs = (Inputs){0};
    if (!db_run(db, SQL_BEGIN_READING, error) || !inputs_revision(db, &inputs->revision, error) ||
        !load_site(db, &inputs->stored, error))
        return false;
    Time start = inputs->stored.id ? inputs->stored.site.start : NO_TIME;
    return read_samples(db, start, most_rows, &inputs->samples, error) &&
           layout_place_samples(db, &inputs->samples, error) && db_run(db, "COMMIT", error);
}

void inputs_free(Inputs *inputs)
{
    stored_site_free(&inputs->stored);
    samples_free(&inputs->samples);
}
