/* Builds sparse matrices, with each different rate stored once for as long as they are few. */
#include <internal/chain.h>
#include <klein/chain.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { RECENT_BITS = 11, SHORT_ROW = 64 };

typedef struct {
    uint32_t column;
    double rate;
} entry;

typedef struct {
    kl_matrix matrix;
    size_t row_room, column_room, index_room, rate_room;
    kl_store *known; /* the different rates, as bits; NULL once they are too many */
    uint16_t recent[1 << RECENT_BITS];

    /* The row in hand, and the same taken apart. */
    KL_VECTOR(entry) row;
    KL_VECTOR(uint32_t) columns;
    KL_VECTOR(double) rates;
} builder;

kl_matrix *kl_matrix_create(kl_context *context) {
    builder *build = kl_alloc(context, 1, sizeof *build);
    if (!build) return NULL;
    build->matrix.first = kl_alloc(context, 1, sizeof(size_t));
    build->matrix.rate_index = kl_alloc(context, 0, sizeof(uint16_t));
    build->known = kl_store_create(context, 1);
    if (build->matrix.first && build->matrix.rate_index && build->known) return &build->matrix;
    kl_matrix_destroy(&build->matrix);
    return NULL;
}

void kl_matrix_destroy(kl_matrix *matrix) {
    if (!matrix) return;
    builder *build = (builder *)matrix;
    kl_free(matrix->first);
    kl_free(matrix->column);
    kl_free(matrix->rate_index);
    kl_free(matrix->rates);
    kl_store_destroy(build->known);
    kl_free(build->row.items);
    kl_free(build->columns.items);
    kl_free(build->rates.items);
    kl_free(build);
}

static kl_status stop_indexing(kl_context *context, builder *build) {
    kl_matrix *matrix = &build->matrix;
    double *rates = kl_alloc(context, build->column_room, sizeof *rates);
    if (!rates) return kl_failure(context);
    for (size_t k = 0; matrix->rates && k < matrix->entries; k++) rates[k] = kl_matrix_rate(matrix, k);
    kl_free(matrix->rates);
    kl_free(matrix->rate_index);
    kl_store_destroy(build->known);
    matrix->rates = rates;
    matrix->rate_index = NULL;
    build->rate_room = build->column_room;
    build->known = NULL;
    return KL_OK;
}

static inline size_t recent_place(double rate) {
    uint64_t bits;
    memcpy(&bits, &rate, sizeof bits);
    return bits * UINT64_C(0x9E3779B97F4A7C15) >> (64 - RECENT_BITS);
}

/* Makes a rate one of the recent ones, unless it is one too many. */
static kl_status learn_rate(kl_context *context, builder *build, double rate) {
    uint64_t bits;
    uint32_t index;
    memcpy(&bits, &rate, sizeof bits);
    KL_TRY(kl_store_add(build->known, &bits, 1, &index));
    if (index > UINT16_MAX) return stop_indexing(context, build);
    if (!kl_reserve(context, &build->matrix.rates, &build->rate_room, (size_t)index + 1, sizeof(double)))
        return kl_failure(context);
    build->matrix.rates[build->recent[recent_place(rate)] = (uint16_t)index] = rate;
    build->matrix.rate_count = build->known->count;
    return KL_OK;
}

/* Indexes rates for as long as they are recent ones, and returns how many that was. */
static size_t index_recent(const builder *build, size_t count, const double *rates, uint16_t *indices) {
    const double *known = build->matrix.rates;
    size_t done = 0;
    for (; known && done < count; done++) {
        uint16_t index = build->recent[recent_place(rates[done])];
        if (known[index] != rates[done]) break;
        indices[done] = index;
    }
    return done;
}

static kl_status add_entries(kl_context *context, builder *build, size_t count, const uint32_t *columns,
                             const double *rates) {
    kl_matrix *matrix = &build->matrix;
    size_t start = matrix->entries, end = start + count;
    if (count == 0) return KL_OK;
    if (!kl_reserve(context, &matrix->column, &build->column_room, end, sizeof(uint32_t)) ||
        !(build->known ? kl_reserve(context, &matrix->rate_index, &build->index_room, end, sizeof(uint16_t))
                       : kl_reserve(context, &matrix->rates, &build->rate_room, end, sizeof(double))))
        return kl_failure(context);
    memcpy(matrix->column + start, columns, count * sizeof *columns);
    while (build->known && matrix->entries < end) {
        size_t at = matrix->entries;
        matrix->entries += index_recent(build, end - at, rates + (at - start), matrix->rate_index + at);
        if (matrix->entries < end) KL_TRY(learn_rate(context, build, rates[matrix->entries - start]));
    }
    if (!build->known)
        memcpy(matrix->rates + matrix->entries, rates + (matrix->entries - start),
               (end - matrix->entries) * sizeof *rates);
    matrix->entries = end;
    return KL_OK;
}

kl_status kl_matrix_add_rows(kl_context *context, kl_matrix *matrix, size_t count, const uint32_t *ends,
                             const uint32_t *columns, const double *rates) {
    builder *build = (builder *)matrix;
    size_t start = matrix->entries;
    if (!kl_reserve(context, &matrix->first, &build->row_room, matrix->states + count + 1, sizeof(size_t)))
        return kl_failure(context);
    KL_TRY(add_entries(context, build, count ? ends[count - 1] : 0, columns, rates));
    size_t *first = matrix->first + matrix->states + 1;
    for (size_t i = 0; i < count; i++) first[i] = start + ends[i];
    matrix->states += count;
    return KL_OK;
}

static int compare_entries(const void *left, const void *right) {
    const entry *a = left, *b = right;
    return a->column != b->column ? (a->column > b->column) - (a->column < b->column)
                                  : (a->rate > b->rate) - (a->rate < b->rate);
}

/* Gathers a row with one entry for each other state, and returns how many that is. */
static size_t merge(entry *row, size_t self, size_t count, const uint32_t *columns, const double *rates) {
    size_t kept = 0;
    uint64_t seen = 0;
    for (size_t i = 0; i < count; i++) {
        if (columns[i] == self) continue;
        uint64_t bit = UINT64_C(1) << (columns[i] * 0x9E3779B1U >> 26);
        size_t at = count <= SHORT_ROW && (seen & bit) ? 0 : kept;
        while (at < kept && row[at].column != columns[i]) at++;
        if (at < kept) row[at].rate += rates[i];
        else row[kept++] = (entry){columns[i], rates[i]};
        seen |= bit;
    }
    if (count <= SHORT_ROW) return kept;
    qsort(row, kept, sizeof *row, compare_entries);
    size_t distinct = 0;
    for (size_t i = 0; i < kept; i++)
        if (distinct && row[distinct - 1].column == row[i].column) row[distinct - 1].rate += row[i].rate;
        else row[distinct++] = row[i];
    return distinct;
}

kl_status kl_matrix_add_row(kl_context *context, kl_matrix *matrix, size_t count, const uint32_t *columns,
                            const double *rates) {
    builder *build = (builder *)matrix;
    if (!KL_RESERVE(context, build->row, count + 1) || !KL_RESERVE(context, build->columns, count + 1) ||
        !KL_RESERVE(context, build->rates, count + 1))
        return kl_failure(context);
    uint32_t kept = (uint32_t)merge(build->row.items, matrix->states, count, columns, rates);
    double leaving = 0;
    for (size_t i = 0; i < kept; i++) {
        build->columns.items[i] = build->row.items[i].column;
        leaving += build->rates.items[i] = build->row.items[i].rate;
    }
    if (kept) KL_TRY(kl_matrix_check_leaving(context, leaving));
    return kl_matrix_add_rows(context, matrix, 1, &kept, build->columns.items, build->rates.items);
}

static void *shrink(kl_context *context, void *block, size_t *room, size_t count, size_t size) {
    /* Small blocks are left alone: to shrink one may take a copy, which the budget may refuse. */
    if (!block || count * size < (size_t)8 << 20) return block;
    void *smaller = kl_resize(context, block, count, size);
    if (smaller) *room = count;
    else kl_fault_clear(context);
    return smaller ? smaller : block;
}

void kl_matrix_trim(kl_context *context, kl_matrix *matrix) {
    builder *build = (builder *)matrix;
    matrix->first = shrink(context, matrix->first, &build->row_room, matrix->states + 1, sizeof(size_t));
    matrix->column = shrink(context, matrix->column, &build->column_room, matrix->entries, sizeof(uint32_t));
    if (build->known)
        matrix->rate_index = shrink(context, matrix->rate_index, &build->index_room, matrix->entries, sizeof(uint16_t));
    else matrix->rates = shrink(context, matrix->rates, &build->rate_room, matrix->entries, sizeof(double));
}
