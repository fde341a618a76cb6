#include "common/console/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/units.h"

enum { GUTTER = 2, NARROWEST_WRAPPED = 14, EASY_WRAPPED = 24 };

void table_add_cell(Table *table, const char *text)
{
    char *cell = copy_text(text ? text : "");
    text_make_printable(cell);
    size_t index = table->cell_count;
    PUSH(table->cells, table->cell_count, cell);
    PUSH(table->tones, index, index < strlen(table->align) ? TONE_STRONG : TONE_PLAIN);
}

void table_set_tone(Table *table, size_t column, Tone tone)
{
    table->tones[table->cell_count - strlen(table->align) + column] = tone;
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
        used += character_width(text + at);
    }
    *rest = text + taken + strspn(text + taken, " ");
    return format_text("%.*s", (int)taken, text);
}

/* A column that is left out has no width. */
static size_t total_width(const Table *table, const size_t *widths, size_t wrapped_to)
{
    size_t total = 0;
    for (size_t i = 0; table->align[i]; i++) {
        bool wraps = tolower(table->align[i]) == 'w' && widths[i] > wrapped_to;
        total += widths[i] ? (wraps ? wrapped_to : widths[i]) + GUTTER : 0;
    }
    return total ? total - GUTTER : 0;
}

/* False if it cannot fit; the widths are then of no use. */
static bool narrow_to_fit(const Table *table, size_t *widths, size_t room)
{
    for (size_t i = strlen(table->align); i-- > 0;)
        if (isupper(table->align[i]) && total_width(table, widths, EASY_WRAPPED) > room)
            widths[i] = 0;
    size_t most = room;
    while (most > NARROWEST_WRAPPED && total_width(table, widths, most) > room)
        most--;
    for (size_t i = 0; table->align[i]; i++)
        widths[i] = tolower(table->align[i]) == 'w' && widths[i] > most ? most : widths[i];
    return total_width(table, widths, room) <= room;
}

static void print_row(const Table *table, size_t first, const size_t *widths, FILE *out)
{
    size_t columns = strlen(table->align);
    AUTO_FREE const char **rest = copy_items(table->cells + first, columns, sizeof *table->cells);
    for (bool more = true; more;) {
        int owed = 0; /* spaces, printed only if something follows */
        more = false;
        for (size_t i = 0; i < columns; i++) {
            if (!widths[i])
                continue;
            AUTO_FREE char *piece = take_line(&rest[i], widths[i]);
            size_t width = text_width(piece);
            int spare = width < widths[i] ? (int)(widths[i] - width) : 0;
            bool right = tolower(table->align[i]) == 'r';
            owed += right ? spare : 0;
            if (width) {
                fprintf(out, "%*s", owed, "");
                print_toned(out, table->tones[first + i], piece);
                owed = 0;
            }
            owed += GUTTER + (right ? 0 : spare);
            more = more || *rest[i];
        }
        fputc('\n', out);
    }
}

static void print_stacked(const Table *table, FILE *out)
{
    size_t columns = strlen(table->align);
    for (size_t i = columns; i < table->cell_count; i++) {
        const char *heading = table->cells[i % columns];
        AUTO_FREE char *line =
            format_text("%s%s%s", heading, *heading ? ": " : "", table->cells[i]);
        if (*table->cells[i])
            paragraph_print(out, i % columns ? "  " : "", line);
    }
}

void table_print(const Table *table, FILE *out)
{
    size_t columns = strlen(table->align), room = terminal_width();
    AUTO_FREE size_t *widths = NEW(size_t, columns);
    for (size_t i = 0; i < table->cell_count; i++)
        if (text_width(table->cells[i]) > widths[i % columns])
            widths[i % columns] = text_width(table->cells[i]);
    progress_clear();
    if (room && !narrow_to_fit(table, widths, room) && table->cell_count > columns) {
        print_stacked(table, out);
        return;
    }
    for (size_t i = 0; i < table->cell_count; i += columns)
        print_row(table, i, widths, out);
}

void table_free(Table *table)
{
    for (size_t i = 0; i < table->cell_count; i++)
        free(table->cells[i]);
    free(table->cells);
    free(table->tones);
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
