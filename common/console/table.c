#include "common/console/table.h"

#include <math.h>
#include <string.h>

#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

enum { GUTTER = 2, NARROWEST_WRAPPED = 14 };

void table_add_cell(Table *table, const char *text)
{
    char *cell = copy_text(text ? text : "");
    text_make_printable(cell);
    PUSH(table->cells, table->cell_count, cell);
}

void table_add(Table *table, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < strlen(table->align); i++)
        table_add_cell(table, i < count ? cells[i] : NULL);
}

/* Cuts whole words off the front of `*rest`: as many as fit, and at least one. To be freed. */
static char *take_line(const char **rest, size_t width)
{
    const char *text = *rest;
    size_t taken = 0, used = 0;
    for (size_t at = 0; used <= width || !taken; at++) {
        if (!text[at] || text[at] == ' ')
            taken = at;
        if (!text[at])
            break;
        used += ((unsigned char)text[at] & 0xc0) != 0x80;
    }
    *rest = text + taken + strspn(text + taken, " ");
    return format_text("%.*s", (int)taken, text);
}

/* Takes from the widest column that may wrap, until the table fits or none can give more. */
static void narrow_to_fit(const Table *table, size_t *widths, size_t room)
{
    for (;;) {
        size_t total = 0, *widest = NULL;
        for (size_t i = 0; table->align[i]; i++) {
            total += widths[i] + (i ? GUTTER : 0);
            if (table->align[i] == 'w' && widths[i] > (widest ? *widest : NARROWEST_WRAPPED))
                widest = &widths[i];
        }
        if (total <= room || !widest)
            return;
        --*widest;
    }
}

static void print_row(const Table *table, char *const *cells, const size_t *widths, FILE *out)
{
    size_t columns = strlen(table->align);
    AUTO_FREE const char **rest = copy_items(cells, columns, sizeof *cells);
    for (bool more = true; more;) {
        int owed = 0; /* spaces, printed only if something follows */
        more = false;
        for (size_t i = 0; i < columns; i++) {
            AUTO_FREE char *piece = take_line(&rest[i], widths[i]);
            size_t width = text_width(piece);
            int spare = width < widths[i] ? (int)(widths[i] - width) : 0;
            bool right = table->align[i] == 'r';
            owed += right ? spare : 0;
            if (width) {
                fprintf(out, "%*s%s", owed, "", piece);
                owed = 0;
            }
            owed += GUTTER + (right ? 0 : spare);
            more = more || *rest[i];
        }
        fputc('\n', out);
    }
}

void table_print(const Table *table, FILE *out)
{
    size_t columns = strlen(table->align), room = terminal_width();
    AUTO_FREE size_t *widths = NEW(size_t, columns);
    for (size_t i = 0; i < table->cell_count; i++)
        if (text_width(table->cells[i]) > widths[i % columns])
            widths[i % columns] = text_width(table->cells[i]);
    if (room)
        narrow_to_fit(table, widths, room);
    progress_clear();
    for (size_t i = 0; i < table->cell_count; i += columns)
        print_row(table, table->cells + i, widths, out);
}

void table_free(Table *table)
{
    for (size_t i = 0; i < table->cell_count; i++)
        free(table->cells[i]);
    free(table->cells);
    *table = (Table){.align = table->align};
}

Phrase figure_cell(const json_t *object, const char *key)
{
    double figure = json_get_figure(object, key);
    return isnan(figure) ? phrase("-") : number_phrase(figure);
}

Phrase size_cell(const json_t *object, const char *key)
{
    double bytes = json_get_figure(object, key);
    return isnan(bytes) ? phrase("-") : size_phrase(bytes);
}

Phrase percent_cell(double share)
{
    return isnan(share) ? phrase("-") : phrase("%.0f%%", 100 * share);
}

void paragraph_print(FILE *out, const char *lead, const char *text)
{
    AUTO_FREE char *printable = copy_text(text);
    text_make_printable(printable);
    size_t indent = text_width(lead), room = terminal_width();
    size_t width = room > indent + NARROWEST_WRAPPED ? room - indent : strlen(text);
    progress_clear();
    for (const char *rest = printable; *rest; lead = NULL) {
        AUTO_FREE char *line = take_line(&rest, width);
        fprintf(out, "%*s%s\n", lead ? 0 : (int)indent, lead ? lead : "", line);
    }
}
