/* Definition 3 of Dei Rossi (2013), by way of an ordinary lumping. A flow that others see goes to a shadow of its
 * target, which is marked with the channel and leads on to the target. So it counts even inside a cluster, and a hidden
 * one does not. */
#include "lumping.h"

#include <klein/partition.h>

#include <stdlib.h>

typedef struct {
    kl_arena *arena;
    kl_context *context;
    kl_matrix *matrix;
    kl_store *shadows; /* of a channel in the upper half of a word, and a state in the lower */
    size_t states;
} shadowed;

static int compare_sources(const void *left, const void *right) {
    uint32_t a = ((const kl_flow *)left)->from, b = ((const kl_flow *)right)->from;
    return (a > b) - (a < b);
}

static kl_status add_rows(const shadowed *s, const kl_flow *unsorted, size_t count) {
    kl_flow *flows = kl_arena_copy(s->arena, unsorted, count, sizeof *flows);
    uint32_t *columns = KL_ARRAY(s->arena, uint32_t, count);
    double *rates = KL_ARRAY(s->arena, double, count);
    if (!flows || !columns || !rates) return kl_failure(s->context);
    qsort(flows, count, sizeof *flows, compare_sources);
    for (size_t state = 0, i = 0; state < s->states; state++) {
        size_t first = i;
        for (; i < count && flows[i].from == state; i++) {
            rates[i] = flows[i].rate;
            columns[i] = flows[i].to;
            if (flows[i].channel == 0) continue;
            KL_TRY(
                kl_store_add(s->shadows, &(uint64_t){(uint64_t)flows[i].channel << 32 | flows[i].to}, 1, &columns[i]));
            columns[i] += (uint32_t)s->states;
        }
        KL_TRY(kl_matrix_add_row(s->context, s->matrix, i - first, columns + first, rates + first));
    }
    for (size_t i = 0; i < s->shadows->count; i++)
        KL_TRY(kl_matrix_add_row(s->context, s->matrix, 1, &(uint32_t){(uint32_t)s->shadows->keys[i]}, &(double){1}));
    return KL_OK;
}

static size_t refine(const shadowed *s, double tolerance, uint32_t *clusters) {
    kl_partition *p = kl_partition_create(s->arena, s->matrix->states);
    if (!p) return 0;
    for (uint32_t i = 0; i < s->matrix->states; i++)
        kl_partition_weigh(
            p, i, i < s->states ? (long double)clusters[i] : -(long double)(s->shadows->keys[i - s->states] >> 32));
    kl_partition_split(p, 0);
    return kl_partition_refine(p, s->matrix, tolerance) == KL_OK ? kl_partition_number(p, s->states, clusters) : 0;
}

size_t find_clusters(kl_arena *arena, const kl_reduction *r, const kl_flow *flows, double tolerance,
                     uint32_t *clusters) {
    kl_context *context = kl_arena_context(arena);
    shadowed s = {arena, context, kl_matrix_create(context), kl_store_create(context, 1), r->automaton->expanded};
    bool is_ready = s.matrix && s.shadows && kl_automaton_classify(r->automaton, &r->views, s.states, clusters) &&
                    add_rows(&s, flows, r->flows.count) == KL_OK;
    size_t count = is_ready ? refine(&s, tolerance, clusters) : 0;
    kl_matrix_destroy(s.matrix);
    kl_store_destroy(s.shadows);
    return count;
}
