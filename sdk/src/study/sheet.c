/* Cuts a CSV file into cells that keep their positions. The source has seen to the encoding and the line ends. */
#include "sheet.h"

#include <klein/text.h>

#include <string.h>

static const char SEPARATORS[] = ";,\t|"; /* where a header has several, the first of these counts */

typedef struct {
    kl_arena *arena;
    kl_context *context;
    sheet *sheet;
    kl_span all;
    const char *text;
    size_t at;
} reader;

static kl_span here(const reader *r, size_t length) { return kl_span_part(r->all, r->at, length); }

/* Passes blank lines, comments and a line such as `sep=;`. */
static void skip_preamble(reader *r) {
    while (r->text[r->at]) {
        const char *line = r->text + r->at, *word = line + (*line == '"');
        size_t length = strcspn(line, "\n");
        if (kl_text_starts(word, "sep=") && word[4] && !strchr("\n\"", word[4])) r->sheet->separator = word[4];
        else if (*word != '#' && strspn(line, ";,\t| \"") < length) return;
        r->at += length + (line[length] != '\0');
    }
}

static char find_separator(const char *header) {
    const char *best = NULL;
    bool quoted = false, bracketed = false;
    for (; *header && (quoted || *header != '\n'); header++) {
        quoted ^= *header == '"';
        if (!quoted && (*header == '(' || *header == ')')) bracketed = *header == '(';
        const char *found = quoted || bracketed ? NULL : strchr(SEPARATORS, *header);
        if (found && (!best || found < best)) best = found;
    }
    return *(best ? best : ",");
}

static void skip_blanks(reader *r) {
    while ((r->text[r->at] == ' ' || r->text[r->at] == '\t') && r->text[r->at] != r->sheet->separator) r->at++;
}

/* Stops at the separator or the line's end. */
static kl_status read_cell(reader *r, kl_span *cell) {
    const char ends[] = {'\n', r->sheet->separator, '\0'};
    skip_blanks(r);
    if (r->text[r->at] != '"') {
        kl_span whole = here(r, strcspn(r->text + r->at, ends));
        r->at += whole.length;
        *cell = kl_span_trim(whole);
        return KL_OK;
    }
    const char *start = r->text + r->at + 1, *close = strchr(start, '"');
    while (close && close[1] == '"') close = strchr(close + 2, '"');
    if (!close) return kl_fail(r->context, here(r, 1), "this quote is never closed");
    *cell = kl_span_trim(kl_span_part(r->all, r->at + 1, (size_t)(close - start)));
    r->at = (size_t)(close + 1 - r->text);
    skip_blanks(r);
    return strchr(ends, r->text[r->at]) ? KL_OK
                                        : kl_fail(r->context, here(r, 1), "a cell must end at its closing quote");
}

static kl_status fail_long(const reader *r, kl_span extra, size_t rows) {
    const sheet *s = r->sheet;
    kl_fail(r->context, extra, "this cell is past the header's %zu column%s", s->columns, s->columns == 1 ? "" : "s");
    if (s->separator == ',' && strchr("0123456789", *kl_span_text(extra)))
        return kl_fault_append(r->context, "; a number with a decimal comma needs quotes, or `;` between the cells");
    return rows == 1 ? kl_fault_append(r->context, "; the header must be the first row") : kl_failure(r->context);
}

/* A row may have empty cells past the header's, and the header's own are dropped. */
static kl_status read_row(reader *r) {
    sheet *s = r->sheet;
    size_t first = s->cells.count, filled = 0, count = 0;
    for (bool more = true; more; r->at += r->text[r->at] != '\0') {
        kl_span cell = KL_NOWHERE;
        KL_TRY(read_cell(r, &cell));
        if (s->columns && count >= s->columns && cell.length) return fail_long(r, cell, first / s->columns);
        if ((!s->columns || count < s->columns) && !KL_APPEND(r->arena, s->cells, cell)) return kl_failure(r->context);
        count++;
        if (cell.length) filled = count;
        more = r->text[r->at] == s->separator;
        if (!more && filled && count < s->columns)
            return kl_fail(r->context, here(r, 0),
                           "this row ends after %zu of the header's %zu columns; an empty cell needs its separator too",
                           count, s->columns);
    }
    if (!s->columns) s->columns = filled;
    s->cells.count = first + (filled ? s->columns : 0);
    return KL_OK;
}

kl_status sheet_read(kl_arena *arena, const kl_source *source, sheet *out) {
    kl_span all = kl_source_span(source);
    reader r = {arena, kl_arena_context(arena), out, all, kl_span_text(all), 0};
    *out = (sheet){0};
    skip_preamble(&r);
    if (!out->separator) out->separator = find_separator(r.text + r.at);
    for (size_t rows = 0; r.text[r.at]; rows++) {
        if (rows % 4096 == 0) KL_TRY(kl_poll(r.context, "reading %s", kl_source_name(source)));
        KL_TRY(read_row(&r));
    }
    return KL_OK;
}
