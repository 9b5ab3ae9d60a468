/* A dependable system has countless states that it is hardly ever in, and all lead quickly home. Yet a proof must hear
 * from each of them, and a sweep carries news along only those jumps that it takes in the right order. In the order of
 * distance from home that is every jump homewards. */
#include "stroll.h"

#include <internal/chain.h>

#include <stdlib.h>

enum { MOST_WORK = 300000, MOST_STEPS = 1 << 15, ROWS = 1024, HOME_SHARE = 100 /* steps for each visit home */ };

typedef struct {
    uint64_t random;
    size_t at, work;
} walker;

/* Returns false once the walk is long enough. */
static bool take_step(const kl_matrix *matrix, walker *w) {
    size_t k = matrix->first[w->at], end = matrix->first[w->at + 1];
    double point = 0;
    for (size_t i = k; i < end; i++) point += kl_matrix_rate(matrix, i);
    w->random = w->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    point *= (double)(w->random >> 11) * 0x1p-53;
    w->work += end - k;
    while (k + 1 < end && (point -= kl_matrix_rate(matrix, k)) >= 0) k++;
    w->at = matrix->column[k];
    return w->work < 4 * matrix->entries + 1000 && w->work < MOST_WORK;
}

/* A state's value comes from its successors, so a sweep does most when it runs against most of the flow. */
bool kl_sweep_falls(const kl_matrix *matrix, kl_direction direction) {
    if (direction != KL_EITHER_WAY) return direction == KL_FORWARD;
    walker w = {1, 0, 0};
    int64_t rising = 0;
    for (size_t from = 0; take_step(matrix, &w); from = w.at) rising += w.at > from ? 1 : -1;
    return rising >= 0;
}

static int compare_states(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static kl_status find_home(kl_context *context, const kl_matrix *matrix, uint32_t *home) {
    uint32_t *visits = kl_alloc(context, MOST_STEPS, sizeof *visits);
    if (!visits) return kl_failure(context);
    size_t count = 0, most = 0;
    for (walker w = {1, 0, 0}; count < MOST_STEPS && take_step(matrix, &w);) visits[count++] = (uint32_t)w.at;
    qsort(visits, count, sizeof *visits, compare_states);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && visits[end] == visits[first]) end++;
        if (end - first > most) most = end - first, *home = visits[first];
    }
    kl_free(visits);
    return most * HOME_SHARE > count ? KL_OK : kl_decline(context, "the chain has no state that it is often in");
}

/* Searches breadth first against the transitions. `places` starts zeroed, and ends with each state's number plus one.
 */
static kl_status search_back(kl_context *context, const kl_matrix *matrix, uint32_t *order, uint32_t *places) {
    size_t *first = kl_alloc(context, matrix->states + 2, sizeof *first);
    uint32_t *sources = first ? kl_alloc(context, matrix->entries, sizeof *sources) : NULL, count = 1;
    kl_status status = sources ? KL_OK : kl_failure(context);
    if (sources) {
        for (size_t k = 0; k < matrix->entries; k++) first[matrix->column[k] + 2]++;
        for (size_t i = 0; i < matrix->states; i++) first[i + 2] += first[i + 1];
        for (uint32_t i = 0; i < matrix->states; i++)
            for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
                sources[first[matrix->column[k] + 1]++] = i;
        places[order[0]] = 1;
    }
    for (size_t i = 0; sources && status == KL_OK && i < count; i++) {
        if (i % 65536 == 0) status = kl_poll(context, "ordering the states: %zu of %zu", i, matrix->states);
        for (size_t k = first[order[i]]; k < first[order[i] + 1]; k++)
            if (!places[sources[k]]) order[count++] = sources[k], places[sources[k]] = count;
    }
    kl_free(first);
    kl_free(sources);
    return status;
}

static kl_status copy_rows(kl_context *context, const kl_matrix *matrix, const uint32_t *order, const uint32_t *places,
                           kl_matrix *copy) {
    KL_VECTOR(uint32_t) columns = {0};
    KL_VECTOR(double) rates = {0};
    kl_status status = KL_OK;
    while (status == KL_OK && copy->states < matrix->states) {
        uint32_t ends[ROWS], count = 0;
        size_t rows = 0;
        for (; rows < ROWS && count < 64 * ROWS && copy->states + rows < matrix->states; ends[rows++] = count) {
            size_t k = matrix->first[order[copy->states + rows]], end = matrix->first[order[copy->states + rows] + 1];
            size_t room = count + end - k + 1;
            if (!KL_RESERVE(context, columns, room) || !KL_RESERVE(context, rates, room) || !columns.items ||
                !rates.items)
                break;
            for (; k < end; k++, count++)
                columns.items[count] = places[matrix->column[k]] - 1, rates.items[count] = kl_matrix_rate(matrix, k);
        }
        status = kl_fault_status(context);
        if (status == KL_OK) status = kl_matrix_add_rows(context, copy, rows, ends, columns.items, rates.items);
        if (status == KL_OK) status = kl_poll(context, "ordering the states");
    }
    kl_free(columns.items);
    kl_free(rates.items);
    return status;
}

kl_status kl_order_homeward(kl_context *context, const kl_matrix *matrix, kl_matrix **ordered, uint32_t **order) {
    uint32_t home = 0;
    KL_TRY(find_home(context, matrix, &home));
    uint32_t *places = kl_alloc(context, matrix->states, sizeof *places);
    *order = kl_alloc(context, matrix->states, sizeof **order);
    *ordered = kl_matrix_create(context);
    kl_status status = kl_fault_status(context);
    if (places && *order && *ordered) {
        **order = home;
        status = search_back(context, matrix, *order, places);
        if (status == KL_OK) status = copy_rows(context, matrix, *order, places, *ordered);
    }
    kl_free(places);
    return status;
}
