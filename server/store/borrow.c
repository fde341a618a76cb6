#include "server/store/borrow.h"

#include <pthread.h>
#include <stdatomic.h>

#include "common/memory.h"
#include "server/store/models.h"

typedef struct {
    union {
        StoredSite stored;
        Models models;
    }; /* first, so that a borrower's pointer is to the whole */
    Phrase stamp;
    atomic_size_t holders;
} Copy;

typedef struct {
    /* With each row's xmin, no later change can be mistaken for one that was rolled back. */
    const char *stamp_sql;
    bool (*load)(Db *db, Copy *copy, Error *error);
    void (*empty)(Copy *copy);
    pthread_mutex_t mutex;
    Copy *latest;
} Shelf;

static bool load_site_copy(Db *db, Copy *copy, Error *error)
{
    return load_site(db, &copy->stored, error);
}

static bool load_models_copy(Db *db, Copy *copy, Error *error)
{
    return load_models(db, 0, END_OF_REVISIONS, &copy->models, &(bool){0}, error);
}

static void empty_site_copy(Copy *copy)
{
    stored_site_free(&copy->stored);
}

static void empty_models_copy(Copy *copy)
{
    models_free(&copy->models);
}

static Shelf sites = {"SELECT concat_ws(' ', xmin, layout, (SELECT concat(id, ' ', xmin) FROM sites"
                      "    ORDER BY id DESC LIMIT 1)) FROM automation",
                      load_site_copy, empty_site_copy, PTHREAD_MUTEX_INITIALIZER, NULL};
static Shelf learned = {"SELECT (SELECT concat(revision, ' ', xmin) FROM models)", load_models_copy,
                        empty_models_copy, PTHREAD_MUTEX_INITIALIZER, NULL};

static void release(const Shelf *shelf, Copy *copy)
{
    if (!copy || atomic_fetch_sub(&copy->holders, 1) > 1)
        return;
    shelf->empty(copy);
    free(copy);
}

static void restock(Shelf *shelf, Db *db, const char *stamp, Error *error)
{
    release(shelf, shelf->latest);
    shelf->latest = NEW(Copy, 1);
    shelf->latest->stamp = phrase("%s", stamp);
    atomic_init(&shelf->latest->holders, 1);
    if (!shelf->load(db, shelf->latest, error))
        release(shelf, TAKE(shelf->latest));
}

/* The stamp is read first, so a copy is never older than its stamp says. */
static Copy *borrow(Shelf *shelf, Db *db, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(db, shelf->stamp_sql, NULL, 0, error);
    if (!rows)
        return NULL;
    const char *stamp = PQgetvalue(rows, 0, 0);
    pthread_mutex_lock(&shelf->mutex);
    if (!shelf->latest || !text_equal(shelf->latest->stamp.text, stamp))
        restock(shelf, db, stamp, error);
    Copy *copy = shelf->latest;
    if (copy)
        atomic_fetch_add(&copy->holders, 1);
    pthread_mutex_unlock(&shelf->mutex);
    return copy;
}

const StoredSite *site_borrow(Db *db, Error *error)
{
    return (const StoredSite *)borrow(&sites, db, error);
}

const Models *models_borrow(Db *db, Error *error)
{
    return (const Models *)borrow(&learned, db, error);
}

void site_return(const StoredSite **stored)
{
    release(&sites, (Copy *)TAKE(*stored));
}

void models_return(const Models **models)
{
    release(&learned, (Copy *)TAKE(*models));
}

void borrowed_forget(void)
{
    release(&sites, TAKE(sites.latest));
    release(&learned, TAKE(learned.latest));
}
