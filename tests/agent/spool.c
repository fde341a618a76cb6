#include "agent/spool.h"

#include <unistd.h>

#include "common/files.h"
#include "tests/support/support.h"

static void add(Spool *spool, const char *text)
{
    AUTO(buffer_free) Buffer rows = {0};
    Error error;
    buffer_add(&rows, text);
    cr_assert(spool_add(spool, &rows, &error), "%s", error.message);
}

/* All its rows, oldest first. `bytes` is what its files took. */
static const char *drain(Spool *spool, size_t *bytes)
{
    AUTO(buffer_free) Buffer csv = {0};
    AUTO(buffer_free) Buffer rows = {0};
    *bytes = 0;
    for (char *path; (path = spool_oldest(spool, &csv)); free(path)) {
        cr_assert(text_starts_with(csv.data, "time,") && unlink(path) == 0);
        buffer_add(&rows, text_next_line(csv.data));
        *bytes += csv.length;
    }
    return text_of("%s", rows.data);
}

Test(spool, past_its_bound_the_oldest_rows_go_and_the_rest_stay_in_order)
{
    Spool spool = {.folder = scratch_folder("spool"), .most_bytes = 65536};
    for (int row = 0; row < 200; row++)
        add(&spool, text_of("%0999d\n", row));
    size_t bytes;
    const char *rows = drain(&spool, &bytes);
    cr_assert(bytes <= 65536 && bytes > 40000 && spool.files_dropped > 0, "%zu", bytes);
    for (long row = 200 - (long)count_of(rows, "\n"); *rows; row++, rows = text_next_line(rows))
        cr_assert_eq(strtol(rows, NULL, 10), row);
}

Test(spool, a_line_that_a_crash_tore_is_left_out_and_never_joined_to_a_later_one)
{
    Spool spool = {.folder = scratch_folder("spool"), .most_bytes = 65536};
    add(&spool, "whole,1200\ntorn,12");
    Spool restarted = {.folder = spool.folder, .most_bytes = spool.most_bytes};
    add(&restarted, "later,7\n");
    cr_assert_str_eq(drain(&restarted, &(size_t){0}), "whole,1200\nlater,7\n");
}
