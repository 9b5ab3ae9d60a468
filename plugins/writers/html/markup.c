/* Texts and tables as HTML. */
#include "page.h"

#include <string.h>

enum { LONG_TEXT = 44 }; /* a longer cell may be broken anywhere */

void put_text(page *p, const char *before, const char *text, const char *after) {
    PUT(p, "%s", before);
    for (const char *at = kl_phrase_legible(p->arena, text ? text : ""); *at;) {
        size_t plain = strcspn(at, "&<>\"'");
        kl_buffer_add(p->out, at, plain);
        at += plain;
        if (*at) PUT(p, "&#%d;", *at++);
    }
    PUT(p, "%s", after);
}

static const char *opening_of(kl_cell cell, const char *text) {
    static const char alarm[] = "DISAGREES";
    if (strncmp(text, alarm, sizeof alarm - 1) == 0) return "<td class=\"alarm\">";
    if (kl_text_width(text, strlen(text)) > LONG_TEXT) return "<td class=\"long\">";
    return !cell.text || strstr(text, "\u00B1") ? "<td class=\"whole\">" : "<td>";
}

void put_table(page *p, const kl_table *table) {
    size_t columns = table ? table->columns.count : 0;
    if (columns == 0) return;
    PUT(p, "<div class=\"table%s%s\"><table>\n", table->cells.count <= 12 * columns ? " short" : "",
        columns >= 7 ? " wide" : "");
    if (table->columns.items[0][0]) {
        PUT(p, "<thead><tr>");
        for (size_t c = 0; c < columns; c++) {
            const char *title = table->columns.items[c];
            put_text(p, strlen(title) > LONG_TEXT ? "<th class=\"long\">" : "<th>", title, "</th>");
        }
        PUT(p, "</tr></thead>\n");
    }
    PUT(p, "<tbody>\n");
    for (size_t i = 0; i < table->cells.count; i++) {
        kl_word room;
        const char *text = kl_phrase_cell(table->cells.items[i], &room);
        if (i % columns == 0) PUT(p, "<tr>");
        put_text(p, opening_of(table->cells.items[i], text), text, "</td>");
        if ((i + 1) % columns == 0 || i + 1 == table->cells.count) PUT(p, "</tr>\n");
    }
    PUT(p, "</tbody></table></div>\n");
}
