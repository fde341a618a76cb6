#include "common/views/html.h"

#include <ctype.h>
#include <string.h>

#include "common/memory.h"
#include "common/views/sparkline.h"

static const char *const tone_classes[] = {
    [TONE_PLAIN] = "",    [TONE_STRONG] = "strong",   [TONE_FAINT] = "faint",
    [TONE_GOOD] = "good", [TONE_WARNING] = "warning", [TONE_BAD] = "bad"};

static void add_escaped(Buffer *page, const char *text)
{
    AUTO_FREE char *printable = copy_text(text ? text : "");
    text_make_printable(printable);
    for (const char *at = printable; *at; at++) {
        if (strchr("<>&\"'", *at))
            buffer_format(page, "&#%d;", *at);
        else
            buffer_append(page, at, 1);
    }
}

void html_add(Buffer *page, const char *markup, ...)
{
    va_list values;
    va_start(values, markup);
    for (const char *at = markup; *at;) {
        size_t plain = strcspn(at, "%");
        buffer_append(page, at, plain);
        at += plain;
        if (text_starts_with(at, "%s"))
            add_escaped(page, va_arg(values, const char *));
        else if (text_starts_with(at, "%zu"))
            buffer_format(page, "%zu", va_arg(values, size_t));
        else if (text_starts_with(at, "%.1f"))
            buffer_format(page, "%.1f", va_arg(values, double));
        else if (text_starts_with(at, "%%"))
            buffer_add(page, "%");
        else if (*at)
            abort();
        at += *at ? strcspn(at + 1, "suf%") + 2 : 0;
    }
    va_end(values);
}

void html_begin(Buffer *page, const char *title)
{
    html_add(page,
             "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
             "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
             "style-src 'unsafe-inline'; img-src data:\">\n"
             "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
             "<link rel=\"icon\" href=\"data:,\">\n<title>%s · Headroom</title>\n<style>",
             title);
    buffer_add(page, html_style);
    buffer_add(page, "</style>\n</head>\n<body>\n");
}

void html_end(Buffer *page)
{
    buffer_add(page, "</body>\n</html>\n");
}

/* As bars, since fonts draw block characters with gaps and uneven heights. */
static void add_sparkline(Buffer *page, const char *line)
{
    enum { BAR = 6, RISE = 2 };
    html_add(page,
             "<svg class=\"spark\" width=\"%zu\" height=\"%zu\" aria-hidden=\"true\"><path d=\"",
             text_width(line) * BAR, (size_t)BLOCK_LEVELS * RISE);
    for (size_t x = 0; *line; line++) {
        if (((unsigned char)*line & 0xc0) == 0x80)
            continue;
        for (size_t level = 1; level <= BLOCK_LEVELS; level++)
            if (text_starts_with(line, blocks[level]))
                html_add(page, "M%zu %zuv-%zuh%zuv%zuz", x, (size_t)BLOCK_LEVELS * RISE,
                         level * RISE - 1, (size_t)BAR - 1, level * RISE - 1);
        x += BAR;
    }
    buffer_add(page, "\"/></svg>");
}

static void add_cell(Buffer *page, const Table *table, size_t index, const char *link)
{
    size_t columns = strlen(table->align);
    int letter = tolower(table->align[index % columns]);
    const char *text = table->cells[index], *tag = index < columns ? "th" : "td";
    html_add(page, "<%s class=\"%s %s\">", tag,
             letter == 'r'   ? "figure"
             : letter == 'w' ? ""
                             : "whole",
             index < columns ? "" : tone_classes[table->tones[index]]);
    if (letter == 's' && index >= columns)
        add_sparkline(page, text);
    else if (link && *link)
        html_add(page, "<a href=\"%s\">%s</a>", link, text);
    else
        html_add(page, "%s%s", *text == ' ' ? "\u2003" : "", text);
    html_add(page, "</%s>", tag);
}

void html_table(Buffer *page, const Table *table, const Sentences *links)
{
    size_t columns = strlen(table->align);
    buffer_add(page, "<div class=\"scroll\"><table>\n");
    for (size_t row = 0; row < table->cell_count / columns; row++) {
        buffer_add(page, "<tr>");
        for (size_t i = 0; i < columns; i++)
            add_cell(page, table, row * columns + i,
                     links && row && !i ? links->items[row - 1] : NULL);
        buffer_add(page, "</tr>\n");
    }
    buffer_add(page, "</table></div>\n");
}

void html_notes(Buffer *page, const char *kind, const char *lead, const Sentences *notes)
{
    for (size_t i = 0; i < notes->count; i++)
        html_add(page, "<p class=\"%s\"><b>%s</b>%s</p>\n", kind, lead, notes->items[i]);
}

void html_tile(Buffer *page, Tone tone, const char *figure, const char *label)
{
    html_add(page, "<div class=\"tile\"><b class=\"%s\">%s</b>%s</div>\n", tone_classes[tone],
             figure, label);
}
