/* Adds leaves and gates to a graph, and folds constants on the way. */
#include "graph.h"

static literal add_node(graph *g, node fresh) {
    if (g->nodes.count >= UINT32_MAX / 4) {
        kl_raise(kl_arena_context(g->arena), KL_EXHAUSTED, KL_NOWHERE, "the function has too many gates");
        return NEVER;
    }
    return KL_APPEND(g->arena, g->nodes, fresh) ? (literal)(2 * (g->nodes.count - 1)) : NEVER;
}

graph *graph_create(kl_arena *arena) {
    graph *g = arena ? KL_NEW(arena, graph) : NULL;
    if (!g) return NULL;
    g->arena = arena;
    return KL_APPEND(arena, g->nodes, (node){.kind = CONSTANT}) ? g : NULL;
}

literal graph_leaf(graph *g, uint32_t number) { return add_node(g, (node){.kind = LEAF, .number = number}); }

static size_t occurrences(literal wanted, const literal *inputs, size_t count) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) found += inputs[i] == wanted;
    return found;
}

/* A gate over the `gate.count` inputs that are not constant, each negated if `flip` is. One input stands for itself. */
static literal add_gate(graph *g, node gate, const literal *inputs, bool flip) {
    literal *kept = KL_ARRAY(g->arena, literal, gate.count);
    if (!kept) return NEVER;
    for (uint32_t i = 0; i < gate.count; inputs++)
        if (node_of(*inputs)) kept[i++] = *inputs ^ flip;
    gate.inputs = kept;
    return gate.count == 1 ? kept[0] : add_node(g, gate);
}

literal graph_at_least(graph *g, uint32_t least, const literal *inputs, size_t count) {
    size_t holding = occurrences(ALWAYS, inputs, count);
    uint32_t open = (uint32_t)(count - holding - occurrences(NEVER, inputs, count));
    if (least <= holding) return ALWAYS;
    least -= (uint32_t)holding;
    if (least > open) return NEVER;
    if (least == open) return add_gate(g, (node){.kind = ALL, .count = open}, inputs, false);
    if (least > 1) return add_gate(g, (node){.kind = AT_LEAST, .number = least, .count = open}, inputs, false);
    literal none = add_gate(g, (node){.kind = ALL, .count = open}, inputs, true);
    return none == NEVER ? NEVER : negate(none);
}

literal graph_odd(graph *g, const literal *inputs, size_t count) {
    size_t holding = occurrences(ALWAYS, inputs, count);
    uint32_t open = (uint32_t)(count - holding - occurrences(NEVER, inputs, count));
    if (!open) return holding % 2 ? ALWAYS : NEVER;
    literal odd = add_gate(g, (node){.kind = ODD, .count = open}, inputs, false);
    return odd != NEVER && holding % 2 ? negate(odd) : odd;
}
