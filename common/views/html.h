/* HTML in which a caller's text can only ever be text. */
#pragma once

#include "common/console/table.h"

/* Takes only %s, which is escaped and may be NULL, %zu, %.1f and %%. */
void html_add(Buffer *page, const char *markup, ...) __attribute__((format(printf, 2, 3)));

/* All of the style of every page. */
extern const char html_style[];

/* Up to and including <body>. The page may load nothing, and run no script. */
void html_begin(Buffer *page, const char *title);
void html_end(Buffer *page);

/* A cell of the first column may have a link: `links` is by row after the heading, or NULL. */
void html_table(Buffer *page, const Table *table, const Sentences *links);
/* A paragraph for each, of this CSS class, starting with `lead` in bold. */
void html_notes(Buffer *page, const char *kind, const char *lead, const Sentences *notes);
/* One large figure, in a <div class="tiles">. */
void html_tile(Buffer *page, Tone tone, const char *figure, const char *label);
