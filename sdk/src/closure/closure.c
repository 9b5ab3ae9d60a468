/* Searches the configuration graph depth first, and hands over each strongly connected component as it is completed
 * (Tarjan, 1972). What is solved is remembered from one call to the next, until it grows large. */
#include "graph.h"

#include <klein/plugin.h>

kl_closure *kl_closure_create(kl_context *context, const kl_configurations *graph, size_t words) {
    kl_closure *closure = kl_alloc(context, 1, sizeof *closure);
    if (!closure) return NULL;
    closure->context = context;
    kl_sized_copy(&closure->graph, sizeof closure->graph, graph);
    closure->width = graph->columns ? MEANS + graph->columns : 1;
    closure->keys = kl_store_create(context, words);
    closure->factor = kl_alloc(context, 2 * closure->width, sizeof(double));
    closure->unit = kl_alloc(context, graph->columns, sizeof(double));
    closure->greatest = kl_alloc(context, graph->columns, sizeof(double));
    if (closure->keys && closure->factor && closure->unit && closure->greatest) return closure;
    kl_closure_destroy(closure);
    return NULL;
}

void kl_closure_destroy(kl_closure *closure) {
    if (!closure) return;
    void *blocks[] = {closure->nodes.items,
                      closure->arcs.items,
                      closure->arc_weights.items,
                      closure->targets.items,
                      closure->weights.items,
                      closure->sum_targets.items,
                      closure->sum_weights.items,
                      closure->path.items,
                      closure->open.items,
                      closure->factor,
                      closure->unit,
                      closure->greatest};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
    kl_store_destroy(closure->keys);
    kl_free(closure);
}

kl_status kl_closure_reset(kl_closure *closure, size_t words) {
    closure->nodes.count = closure->arcs.count = closure->targets.count = closure->sum_targets.count = 0;
    closure->path.count = closure->open.count = 0;
    closure->met = 0;
    kl_store_clear(closure->keys);
    return kl_store_widen(closure->keys, words);
}

static kl_status find_node(kl_closure *closure, const uint64_t *key, uint32_t *index) {
    KL_TRY(kl_store_add(closure->keys, key, 1, index));
    return *index < closure->nodes.count || KL_PUSH(closure->context, closure->nodes, (node){0})
               ? KL_OK
               : kl_failure(closure->context);
}

kl_status kl_closure_arc(kl_closure *closure, uint32_t group, uint32_t action, double probability,
                         const double *impulses, const uint64_t *target) {
    size_t at = closure->arcs.count;
    uint32_t index;
    KL_TRY(find_node(closure, target, &index));
    if (!KL_PUSH(closure->context, closure->arcs, (arc){index, group, action}) ||
        !KL_RESERVE(closure->context, closure->arc_weights, (at + 1) * closure->width))
        return kl_failure(closure->context);
    kl_weight_set(closure, closure->arc_weights.items + at * closure->width, probability, impulses);
    return KL_OK;
}

static kl_status meet(kl_closure *closure, uint32_t index) {
    size_t first = closure->arcs.count;
    if (++closure->met % 4096 == 0) KL_TRY(kl_poll(closure->context, "following instants: %u states", closure->met));
    KL_TRY(closure->graph.expand(closure->graph.data, closure, closure->keys->keys + index * closure->keys->words));
    node *at = &closure->nodes.items[index];
    at->first_arc = first;
    at->arc_count = (uint32_t)(closure->arcs.count - first);
    at->order = closure->met;
    bool pushed = KL_PUSH(closure->context, closure->path, (frame){index, 0, closure->met}) &&
                  KL_PUSH(closure->context, closure->open, index);
    return pushed ? KL_OK : kl_failure(closure->context);
}

static kl_status finish(kl_closure *closure) {
    frame done = closure->path.items[--closure->path.count];
    if (done.low < closure->nodes.items[done.node].order) {
        frame *parent = &closure->path.items[closure->path.count - 1];
        if (done.low < parent->low) parent->low = done.low;
        return KL_OK;
    }
    size_t end = closure->open.count;
    do closure->nodes.items[closure->open.items[--closure->open.count]].order = SOLVED;
    while (closure->open.items[closure->open.count] != done.node);
    KL_TRY(kl_component_solve(closure, closure->open.items + closure->open.count, end - closure->open.count));
    closure->arcs.count = closure->nodes.items[done.node].first_arc; /* all later arcs belong to solved nodes */
    return KL_OK;
}

kl_status kl_closure_solve(kl_closure *closure, const uint64_t *key, size_t *count) {
    size_t held =
        closure->nodes.count * (sizeof(node) + 8 * closure->keys->words) + closure->targets.count * 8 * closure->width;
    if (held > (size_t)16 << 20 || held > kl_context_budget(closure->context) / 32)
        KL_TRY(kl_closure_reset(closure, closure->keys->words));
    uint32_t root;
    KL_TRY(find_node(closure, key, &root));
    if (!closure->nodes.items[root].order) KL_TRY(meet(closure, root));
    while (closure->path.count) {
        frame *top = &closure->path.items[closure->path.count - 1];
        const node *at = &closure->nodes.items[top->node];
        if (top->arc == at->arc_count) {
            KL_TRY(finish(closure));
            continue;
        }
        uint32_t target = closure->arcs.items[at->first_arc + top->arc++].target,
                 order = closure->nodes.items[target].order;
        if (!order) KL_TRY(meet(closure, target));
        else if (order < top->low) top->low = order;
    }
    closure->result = closure->nodes.items[root].endings;
    *count = closure->result.count;
    return KL_OK;
}

kl_ending kl_closure_ending(const kl_closure *closure, size_t index) {
    size_t at = closure->result.first + index;
    const double *weight = closure->weights.items + at * closure->width;
    return (kl_ending){closure->keys->keys + closure->targets.items[at] * closure->keys->words, weight[PROBABILITY],
                       closure->width > 1 ? weight + MEANS : NULL};
}
