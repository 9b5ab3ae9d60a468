/* Reads the Matrix Market format: a header, comments, a size, and entries by coordinates or column by column. */
#include "generator.h"

#include <string.h>

enum { MOST_WORDS = 6, MOST_STATES = 50000000 };

typedef struct {
    diagram *d;
    kl_span rest, line;
    kl_span words[MOST_WORDS]; /* of the line; a missing one is empty and at its end */
    size_t count;
    bool is_array, is_integer, is_symmetric;
} scanner;

bool is_matrix(kl_span text) {
    const char *bytes = kl_span_text(kl_span_trim(text));
    return bytes[0] == '%' && kl_text_starts(bytes + strspn(bytes, "%"), "MatrixMarket");
}

static void split(scanner *s, kl_span line) {
    const char *text = kl_span_text(line);
    size_t at = 0;
    s->count = 0;
    for (size_t i = 0; i < MOST_WORDS; i++) {
        while (at < line.length && strchr(" \t", text[at])) at++;
        size_t first = at;
        while (at < line.length && !strchr(" \t", text[at])) at++;
        s->words[i] = kl_span_part(line, first, at - first);
        s->count += at > first;
    }
}

static bool take_line(scanner *s) {
    size_t length = strcspn(kl_span_text(s->rest), "\n");
    if (s->rest.length == 0) return false;
    s->line = kl_span_trim(kl_span_part(s->rest, 0, length));
    s->rest = kl_span_part(s->rest, length + 1, SIZE_MAX);
    split(s, s->line);
    return true;
}

static kl_status read_number(const scanner *s, kl_span word, double *value) {
    if (kl_number_read(kl_span_text(word), word.length, value)) return KL_OK;
    kl_fail(s->d->context, word, "expected a finite number, such as 2, 0.5 or 1e-3, but found `%.*s`", KL_QUOTE(word));
    return kl_fault_explain(s->d->context, word);
}

static kl_status read_whole(const scanner *s, kl_span word, const char *what, size_t least, size_t most,
                            size_t *whole) {
    double value = 0;
    KL_TRY(read_number(s, word, &value));
    if (!kl_number_is_whole(value) || value < (double)least || value > (double)most)
        return kl_fail(s->d->context, word, "%s must be a whole number in %zu..%zu, but is %.*s", what, least, most,
                       KL_QUOTE(word));
    *whole = (size_t)value;
    return KL_OK;
}

/* `% klein: initial STATE PROBABILITY`, where the probability is optional. Any other comment means nothing. */
static kl_status read_comment(scanner *s) {
    diagram *d = s->d;
    split(s, kl_span_part(s->line, strspn(kl_span_text(s->line), "%"), SIZE_MAX));
    if (!kl_text_starts(kl_span_text(s->words[0]), "klein:")) return KL_OK;
    if (s->words[0].length != 6 || !kl_span_is(s->words[1], "initial") || s->count < 3 || s->count > 4)
        return kl_fail(d->context, s->line, "expected `%% klein: initial STATE PROBABILITY`");
    size_t state = 1;
    double probability = 1;
    KL_TRY(read_whole(s, s->words[2], "a state", 1, MOST_STATES, &state));
    if (s->count == 4) KL_TRY(read_number(s, s->words[3], &probability));
    if (probability < 0) return kl_fail(d->context, s->words[3], "a probability cannot be negative");
    return KL_APPEND(d->arena, d->starts, (start){(uint32_t)state - 1, probability, s->words[2]})
               ? KL_OK
               : kl_failure(d->context);
}

/* Moves to the next line that has data. At the end it has no words. */
static kl_status take_data(scanner *s) {
    while (take_line(s)) {
        if (s->count && *kl_span_text(s->line) != '%') return KL_OK;
        if (s->count) KL_TRY(read_comment(s));
    }
    s->count = 0;
    return KL_OK;
}

static kl_status expect_either(const scanner *s, size_t index, const char *one, const char *other, bool *is_other) {
    kl_span word = s->words[index];
    *is_other = kl_span_is(word, other);
    if (*is_other || kl_span_is(word, one)) return KL_OK;
    return kl_fail(s->d->context, word, "a generator must be `%s` or `%s`, but this is `%.*s`", one, other,
                   KL_QUOTE(word));
}

static kl_status read_header(scanner *s) {
    s->line = s->rest = kl_span_trim(s->rest);
    if (!is_matrix(s->rest) || !take_line(s) || s->count != 5 || !kl_span_is(s->words[1], "matrix"))
        return kl_fail(s->d->context, kl_span_part(s->line, 0, 1),
                       "expected a header such as `%%%%MatrixMarket matrix coordinate real general`");
    KL_TRY(expect_either(s, 2, "coordinate", "array", &s->is_array));
    if (!kl_span_is(s->words[3], "double")) KL_TRY(expect_either(s, 3, "real", "integer", &s->is_integer));
    return expect_either(s, 4, "general", "symmetric", &s->is_symmetric);
}

static kl_status read_size(scanner *s, size_t *entries) {
    diagram *d = s->d;
    size_t columns = 0;
    KL_TRY(take_data(s));
    if (s->count != (s->is_array ? 2 : 3))
        return kl_fail(d->context, s->line, "expected the size: ROWS COLUMNS%s", s->is_array ? "" : " ENTRIES");
    d->span = s->line;
    KL_TRY(read_whole(s, s->words[0], "the number of rows", 1, MOST_STATES, &d->states));
    KL_TRY(read_whole(s, s->words[1], "the number of columns", 1, MOST_STATES, &columns));
    if (columns != d->states)
        return kl_fail(d->context, s->line, "a generator is square, but this has %zu rows and %zu columns", d->states,
                       columns);
    *entries = s->is_symmetric ? columns * (columns + 1) / 2 : columns * columns;
    return s->is_array ? KL_OK : read_whole(s, s->words[2], "the number of entries", 0, KL_SOURCE_LIMIT, entries);
}

/* In an array, `row` and `column` (both from 1) are where this entry goes. */
static kl_status read_entry(const scanner *s, generator *g, size_t row, size_t column) {
    kl_context *context = s->d->context;
    kl_span word = s->words[s->is_array ? 0 : 2];
    double value = 0;
    if (s->count != (s->is_array ? 1 : 3))
        return kl_fail(context, s->line, "expected %s on this line", s->is_array ? "one value" : "ROW COLUMN VALUE");
    if (!s->is_array) {
        KL_TRY(read_whole(s, s->words[0], "a row", 1, s->d->states, &row));
        KL_TRY(read_whole(s, s->words[1], "a column", 1, s->d->states, &column));
    }
    KL_TRY(read_number(s, word, &value));
    if (s->is_integer && !kl_number_is_whole(value))
        return kl_fail(context, word, "the header says `integer`, but this is not one");
    if (s->is_symmetric && column > row)
        return kl_fail(context, s->line, "a symmetric file lists no entry above the diagonal");
    KL_TRY(generator_add(g, (uint32_t)row - 1, (uint32_t)column - 1, value, word));
    return s->is_symmetric && row != column ? generator_add(g, (uint32_t)column - 1, (uint32_t)row - 1, value, word)
                                            : KL_OK;
}

static kl_status read_entries(scanner *s, generator *g, size_t entries) {
    diagram *d = s->d;
    for (size_t done = 0, row = 1, column = 1; done < entries; done++) {
        if (done % 4096 == 0) KL_TRY(kl_poll(d->context, "reading entries: %zu", done));
        KL_TRY(take_data(s));
        if (s->count == 0)
            return kl_fail(d->context, d->span, "this announces %zu entries, but the file ends after %zu", entries,
                           done);
        KL_TRY(read_entry(s, g, row, column));
        if (++row > d->states) column++, row = s->is_symmetric ? column : 1;
    }
    KL_TRY(take_data(s));
    return s->count ? kl_fail(d->context, s->line, "this is past the %zu entries that were announced", entries) : KL_OK;
}

kl_status read_matrix(diagram *d, kl_span text) {
    scanner s = {.d = d, .rest = text};
    size_t entries = 0;
    KL_TRY(read_header(&s));
    KL_TRY(read_size(&s, &entries));
    generator *g = generator_create(d);
    KL_TRY(g ? read_entries(&s, g, entries) : kl_failure(d->context));
    for (size_t i = 0; i < d->starts.count; i++)
        if (d->starts.items[i].state >= d->states)
            return kl_fail(d->context, d->starts.items[i].span, "the matrix has only %zu states", d->states);
    return generator_finish(g);
}
