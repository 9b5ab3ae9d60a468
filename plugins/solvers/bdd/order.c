/* Orders of a module's variables. Each starts from a depth-first walk, and they differ in which input comes first. */
#include "circuit.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WORDS = 1 << 22, MOST_COMPARED = 1 << 26, FORCE_ROUNDS = 30, MOST_FORCE_EDGES = 1 << 17 };

typedef struct {
    double key;
    uint32_t place, node;
} choice;

typedef struct {
    double weight; /* the variables below it, each counted once for each path */
    double share;  /* the same where a node divides its count among those that use it */
    double position, pull;
    uint32_t uses;
    bool placed;
} traits;

typedef struct {
    const circuit *c;
    traits *traits; /* by node */
    choice *stack;
    uint32_t *levels;
    uint64_t *below; /* by node, a bit for each variable below it; the constant's has those that are placed */
    size_t words;
} orderer;

static int lowest_last(const void *left, const void *right) {
    const choice *a = left, *b = right;
    if (a->key != b->key) return a->key > b->key ? -1 : 1;
    return (a->place < b->place) - (a->place > b->place);
}

static void measure(const circuit *c, traits *all) {
    for (uint32_t at = 1; at < c->count; at++)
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

/* A variable that only one gate uses comes before that gate's other inputs, where it adds a single vertex. */
static bool is_private(const orderer *o, uint32_t at) {
    return o->traits[at].uses == 1 && o->c->nodes[at].kind == LEAF;
}

static void walk_by_size(orderer *o, bool heaviest_first) {
    size_t height = 0;
    uint32_t level = 0;
    o->stack[height++].node = o->c->count - 1;
    while (height) {
        uint32_t at = o->stack[--height].node;
        if (o->traits[at].placed) continue;
        o->traits[at].placed = true;
        const node *n = &o->c->nodes[at];
        if (n->kind == LEAF) o->levels[n->number] = level++;
        for (uint32_t i = 0; i < n->count; i++) {
            uint32_t input = node_of(n->inputs[i]);
            double key = heaviest_first ? -o->traits[input].weight : o->traits[input].share;
            o->stack[height + i] = (choice){is_private(o, input) ? -INFINITY : key, i, input};
        }
        qsort(o->stack + height, n->count, sizeof *o->stack, lowest_last);
        height += n->count;
    }
}

/* The walk by closeness is quadratic in the width of a gate, and a gate over variables alone has nothing to choose. */
static bool suits_closeness(const circuit *c, size_t words) {
    double compared = 0;
    for (uint32_t at = 1; at < c->count; at++) compared += (double)c->nodes[at].count * c->nodes[at].count;
    return c->count > c->variables + 2 && c->count * words <= MOST_WORDS && compared * (double)words <= MOST_COMPARED;
}

/* The input with the smallest part of its variables still to be placed, and of those the smallest. 0 for none. */
static uint32_t closest_input(const orderer *o, const node *n) {
    uint32_t best = 0;
    uint64_t best_open = 0, best_all = 0;
    for (uint32_t i = 0; i < n->count; i++) {
        uint32_t input = node_of(n->inputs[i]);
        if (!input || o->traits[input].placed) continue;
        if (is_private(o, input)) return input;
        uint64_t open = 0, all = 0;
        for (size_t w = 0; w < o->words; w++) {
            uint64_t bits = o->below[input * o->words + w];
            if (!bits) continue;
            all += (uint64_t)__builtin_popcountll(bits);
            open += (uint64_t)__builtin_popcountll(bits & ~o->below[w]);
        }
        if (best && (open * best_all == best_open * all ? all >= best_all : open * best_all > best_open * all))
            continue;
        best = input;
        best_open = open;
        best_all = all;
    }
    return best;
}

static void set_bit(uint64_t *bits, uint32_t number) { bits[number / 64] |= (uint64_t)1 << number % 64; }

static void walk_by_closeness(orderer *o) {
    for (uint32_t at = 1; at < o->c->count; at++) {
        const node *n = &o->c->nodes[at];
        uint64_t *own = o->below + at * o->words;
        if (n->kind == LEAF) set_bit(own, n->number);
        for (uint32_t i = 0; i < n->count; i++)
            for (size_t w = 0; w < o->words; w++) own[w] |= o->below[node_of(n->inputs[i]) * o->words + w];
    }
    size_t height = 0;
    uint32_t level = 0;
    o->stack[height++].node = o->c->count - 1;
    while (height) {
        uint32_t at = o->stack[height - 1].node;
        const node *n = &o->c->nodes[at];
        o->traits[at].placed = true;
        if (n->kind == LEAF) {
            o->levels[n->number] = level++;
            set_bit(o->below, n->number);
        }
        uint32_t next = closest_input(o, n);
        if (next) o->stack[height++].node = next;
        else height--;
    }
}

/* Each node moves to the mean of the centres of the gates that it is part of, and then all are ranked. */
static void pull_together(orderer *o) {
    const circuit *c = o->c;
    traits *all = o->traits;
    for (uint32_t at = 1; at < c->count; at++) {
        const node *n = &c->nodes[at];
        double centre = all[at].position;
        for (uint32_t i = 0; i < n->count; i++) centre += all[node_of(n->inputs[i])].position;
        centre /= n->count + 1;
        all[at].pull = n->count ? centre : 0;
        for (uint32_t i = 0; i < n->count; i++) all[node_of(n->inputs[i])].pull += centre;
    }
    for (uint32_t at = 1; at < c->count; at++)
        o->stack[at - 1] = (choice){-all[at].pull / fmax(1, all[at].uses + (c->nodes[at].count > 0)), at, at};
    qsort(o->stack, c->count - 1, sizeof *o->stack, lowest_last);
    for (uint32_t rank = 0, level = 0; rank + 1 < c->count; rank++) {
        uint32_t at = o->stack[rank].node;
        all[at].position = rank;
        if (c->nodes[at].kind == LEAF) o->levels[c->nodes[at].number] = level++;
    }
}

/* FORCE, by Aloul, Markov and Sakallah (2003). */
static void refine_by_force(kl_context *context, orderer *o) {
    for (uint32_t at = 1; at < o->c->count; at++) {
        const node *n = &o->c->nodes[at];
        o->traits[at].position = n->kind == LEAF ? o->levels[n->number] : 0;
        for (uint32_t i = 0; i < n->count; i++)
            o->traits[at].position += o->traits[node_of(n->inputs[i])].position / n->count;
    }
    for (int round = 0; round < FORCE_ROUNDS && kl_poll(context, "ordering events") == KL_OK; round++) pull_together(o);
}

kl_status circuit_order(kl_context *context, const circuit *c, heuristic rule, uint32_t *levels) {
    orderer o = {.c = c, .levels = levels, .words = c->variables / 64 + 1};
    bool closeness = rule == CLOSEST_FIRST && suits_closeness(c, o.words);
    o.traits = kl_alloc(context, c->count, sizeof *o.traits);
    o.stack = kl_alloc(context, c->edges + 1, sizeof *o.stack);
    o.below = kl_alloc(context, closeness ? c->count * o.words : 0, sizeof *o.below);
    if (o.traits && o.stack && o.below) {
        measure(c, o.traits);
        if (closeness) walk_by_closeness(&o);
        else walk_by_size(&o, rule == HEAVIEST_FIRST);
        if (rule == BY_FORCE && c->edges <= MOST_FORCE_EDGES) refine_by_force(context, &o);
    }
    kl_free(o.traits);
    kl_free(o.stack);
    kl_free(o.below);
    return kl_fault_status(context);
}
