/* Sheets: CSV files as spreadsheets save them, cut into cells, and the numbers in those. */
#ifndef KLEIN_SHEET_H
#define KLEIN_SHEET_H

#include <klein/source.h>

/* The cells are trimmed and have no quotes round them. The first row is the header, and no row is wholly empty. */
typedef struct sheet {
    KL_VECTOR(kl_span) cells; /* row by row */
    size_t columns;
    char separator;

    /* The first number whose decimal mark can be nothing else, and that mark. */
    kl_span witness;
    char mark;
} sheet;

kl_status sheet_read(kl_arena *arena, const kl_source *source, sheet *out);

/* Notes what a cell shows of the decimal mark. Call it for every cell that should be a number before reading any. */
void sheet_observe(sheet *s, kl_span cell);

/* An empty cell gives NaN. */
kl_status sheet_number(kl_context *context, const sheet *s, kl_span cell, double *value);

#endif
