/* Orders of a module's variables. Each is that of a depth-first walk, and they differ in which input comes first. */
#include "circuit.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double key;
    uint32_t place, node;
} choice;

typedef struct {
    double weight; /* the variables below it, each counted once for each path */
    double share;  /* the same where a node divides its count among those that use it */
    uint32_t uses;
    bool placed;
} traits;

static int by_key(const void *left, const void *right) {
    const choice *a = left, *b = right;
    if (a->key != b->key) return a->key > b->key ? -1 : 1;
    return (a->place < b->place) - (a->place > b->place);
}

static void measure(const circuit *c, traits *all) {
    for (uint32_t at = c->count; --at;)
        for (uint32_t i = 0; i < c->nodes[at].count; i++) all[node_of(c->nodes[at].inputs[i])].uses++;
    for (uint32_t at = 1; at < c->count; at++) {
        const node *n = &c->nodes[at];
        all[at].weight = all[at].share = n->kind == LEAF;
        for (uint32_t i = 0; i < n->count; i++) {
            const traits *input = &all[node_of(n->inputs[i])];
            all[at].weight += input->weight;
            all[at].share += input->share / input->uses;
        }
    }
}

/* The input with the lowest key comes first. A variable that only this gate uses always does, as it adds one vertex. */
static double key_of(const traits *t, const node *n, heuristic rule) {
    if (t->uses == 1 && n->kind == LEAF) return -INFINITY;
    switch (rule) {
    case HEAVIEST_FIRST: return -t->weight;
    case LIGHTEST_FIRST: return t->share;
    default: return n->kind == LEAF;
    }
}

static void walk(const circuit *c, heuristic rule, traits *all, choice *stack, uint32_t *levels) {
    size_t height = 0;
    uint32_t level = 0;
    stack[height++].node = c->count - 1;
    while (height) {
        uint32_t at = stack[--height].node;
        if (all[at].placed) continue;
        all[at].placed = true;
        const node *n = &c->nodes[at];
        if (n->kind == LEAF) levels[n->number] = level++;
        for (uint32_t i = 0; i < n->count; i++) {
            uint32_t input = node_of(n->inputs[i]);
            stack[height + i] = (choice){key_of(&all[input], &c->nodes[input], rule), i, input};
        }
        qsort(stack + height, n->count, sizeof *stack, by_key);
        height += n->count;
    }
}

kl_status circuit_order(kl_context *context, const circuit *c, heuristic rule, uint32_t *levels) {
    traits *all = kl_alloc(context, c->count, sizeof *all);
    choice *stack = kl_alloc(context, c->edges + 1, sizeof *stack);
    if (all && stack) {
        measure(c, all);
        walk(c, rule, all, stack, levels);
    }
    kl_free(all);
    kl_free(stack);
    return kl_fault_status(context);
}
