/* Lays cells out in aligned columns. */
#include "table.h"

#include <klein/phrases.h>

#include <string.h>

enum { GAP = 2, WIDEST = 90 }; /* a longer cell pushes its own row along, and no other */

/* Row 0 has the titles. */
static const char *text_at(const kl_table *table, size_t row, size_t column, kl_word *room) {
    if (row == 0) return table->columns.items[column];
    return kl_phrase_cell(table->cells.items[(row - 1) * table->columns.count + column], room);
}

void print_grid(kl_buffer *out, const kl_table *table) {
    size_t columns = table->columns.count, rows = 1 + table->cells.count / columns;
    size_t *widths = kl_alloc(out->context, columns, sizeof *widths);
    kl_word room;
    out->failed |= !widths;
    for (size_t i = 0; widths && i < rows * columns; i++) {
        const char *text = text_at(table, i / columns, i % columns, &room);
        size_t width = kl_text_width(text, strlen(text));
        if (width <= WIDEST && width > widths[i % columns]) widths[i % columns] = width;
    }
    for (size_t row = table->columns.items[0][0] ? 0 : 1; widths && row < rows; row++) {
        for (size_t column = 0, owed = 0; column < columns; column++) {
            const char *text = text_at(table, row, column, &room);
            size_t width = kl_text_width(text, strlen(text));
            if (width) kl_buffer_print(out, "%*s%s", (int)owed, "", text), owed = 0;
            owed += GAP + (widths[column] > width ? widths[column] - width : 0);
        }
        kl_buffer_print(out, "\n");
    }
    kl_free(widths);
}
