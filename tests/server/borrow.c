#include "server/store/borrow.h"

#include "server/store/layout.h"
#include "tests/rig/watching.h"

TestSuite(borrow, .timeout = 120, .fini = borrowed_forget);

#define BORROWED AUTO(site_return) const StoredSite *

static const char *pool_of_db(const StoredSite *stored)
{
    return stored->site.pools[stored->site.workloads[0].pool].name;
}

Test(borrow, all_share_one_copy_until_it_changes_and_a_rollback_leaves_no_trace)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(db_close) Db db = {.conninfo = conninfo_of(&server, "postgres")};
    Error error = {0};
    cr_assert(db_open(&db, &error));
    BORROWED none = site_borrow(&db, &error);
    cr_assert_eq(none->id, 0);
    site_apply("{pools: [{name: a}, {name: b}, {name: c}], workloads: [{name: db, pool: a}]}");
    BORROWED first = site_borrow(&db, &error);
    BORROWED again = site_borrow(&db, &error);
    cr_assert_eq(first, again);

    cr_assert(db_run(&db, "BEGIN", &error) && layout_add_move(&db, "db", "a", "b", &error));
    BORROWED undone = site_borrow(&db, &error);
    cr_assert(db_run(&db, "ROLLBACK", &error) && layout_add_move(&db, "db", "a", "c", &error));
    BORROWED moved = site_borrow(&db, &error);
    cr_assert_eq(moved->layout, undone->layout);
    cr_assert_str_eq(pool_of_db(first), "a");
    cr_assert_str_eq(pool_of_db(undone), "b");
    cr_assert_str_eq(pool_of_db(moved), "c");

    output_of(HEADROOM("model"));
    AUTO(models_return) const Models *models = models_borrow(&db, &error);
    cr_assert_eq(models->component_count, 3);
    site_apply("{pools: [{name: a}], workloads: []}");
    output_of(HEADROOM("model"));
    AUTO(models_return) const Models *later = models_borrow(&db, &error);
    cr_assert(later->component_count == 1 && models->component_count == 3);
}
