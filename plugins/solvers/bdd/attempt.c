/* Turns the gates of a module into diagrams, one after another, and collects garbage between operations. */
#include "attempt.h"

#include <stdlib.h>

enum { FIRST_COLLECTION = 1 << 16 };

/* An AT_LEAST gate counts up to its threshold, or its failing inputs up to theirs where that is lower. */
static bool counts_failures(const node *n) { return n->count - n->number + 1 < n->number; }

static uint32_t tallies_of(const node *n) {
    if (n->kind != AT_LEAST) return 1;
    return counts_failures(n) ? n->count - n->number + 1 : n->number;
}

kl_status attempt_open(attempt *a, kl_context *context, const circuit *c, heuristic rule, size_t most_nodes) {
    uint32_t widest = 0, tallies = 0;
    for (uint32_t at = 1; at < c->count; at++) {
        if (c->nodes[at].count > widest) widest = c->nodes[at].count;
        if (tallies_of(&c->nodes[at]) > tallies) tallies = tallies_of(&c->nodes[at]);
    }
    *a = (attempt){.circuit = c, .edge_count = (size_t)c->count + tallies, .at = 1, .collect_at = FIRST_COLLECTION};
    a->levels = kl_alloc(context, c->variables, sizeof *a->levels);
    a->waiting = kl_alloc(context, c->count, sizeof *a->waiting);
    a->edges = kl_alloc(context, a->edge_count, sizeof *a->edges);
    a->operands = kl_alloc(context, widest, sizeof *a->operands);
    a->work_until = kl_alloc(context, c->count, sizeof *a->work_until);
    if (!a->levels || !a->waiting || !a->edges || !a->operands || !a->work_until) return kl_failure(context);
    for (uint32_t at = 1; at < c->count; at++)
        for (uint32_t i = 0; i < c->nodes[at].count; i++) a->waiting[node_of(c->nodes[at].inputs[i])]++;
    KL_TRY(circuit_order(context, c, rule, a->levels));
    return diagram_open(&a->table, context, c->edges > 64 ? 16 * c->edges : 2 * c->edges, most_nodes);
}

void attempt_close(attempt *a) {
    diagram_close(&a->table);
    kl_free(a->levels);
    kl_free(a->waiting);
    kl_free(a->edges);
    kl_free(a->operands);
    kl_free(a->work_until);
    *a = (attempt){0};
}

static int deepest_first(const void *left, const void *right) {
    const operand *a = left, *b = right;
    if (a->level != b->level) return a->level > b->level ? -1 : 1;
    return (a->input > b->input) - (a->input < b->input);
}

/* An input that starts above the result so far is added without a walk through that result. */
static void begin_gate(attempt *a, const node *n, edge *tallies) {
    for (uint32_t i = 0; i < n->count; i++)
        a->operands[i] = (operand){a->table.vertices[node_of(a->edges[node_of(n->inputs[i])])].level, n->inputs[i]};
    qsort(a->operands, n->count, sizeof *a->operands, deepest_first);
    for (uint32_t k = 0; k < tallies_of(n); k++) tallies[k] = n->kind == ALL ? ALWAYS : NEVER;
}

/* Tally k of an AT_LEAST gate holds where more than k of the inputs so far count. */
static edge combine(diagram *d, const node *n, const edge *tallies, uint32_t k, edge input) {
    if (n->kind == ALL) return diagram_and(d, tallies[0], input);
    if (n->kind == ODD) return diagram_xor(d, tallies[0], input);
    return diagram_widen(d, input ^ counts_failures(n), tallies[k], k ? tallies[k - 1] : ALWAYS);
}

static void collect(attempt *a) {
    diagram_collect(&a->table, a->edges, a->edge_count);
    uint32_t live = a->table.count, room = a->table.capacity / 4 * 3;
    a->collect_at = 2 * live > room ? 2 * live : room;
}

static edge build_gate(attempt *a, const node *n) {
    edge *tallies = a->edges + a->circuit->count;
    uint32_t count = tallies_of(n);
    if (!a->step && !a->tally) begin_gate(a, n, tallies);
    for (; a->step < n->count; a->step++, a->tally = 0) {
        literal input = a->operands[a->step].input;
        uint32_t highest = a->step < count ? a->step : count - 1;
        for (; a->tally <= highest; a->tally++) {
            if (!diagram_count_step(&a->table)) return NO_EDGE;
            if (a->table.count >= a->collect_at) collect(a);
            uint32_t k = highest - a->tally;
            edge result = combine(&a->table, n, tallies, k, a->edges[node_of(input)] ^ is_negated(input));
            if (result == NO_EDGE) return NO_EDGE;
            tallies[k] = result;
        }
        if (!--a->waiting[node_of(input)]) a->edges[node_of(input)] = ALWAYS;
    }
    edge result = tallies[count - 1] ^ (n->kind == AT_LEAST && counts_failures(n));
    for (uint32_t k = 0; k < count; k++) tallies[k] = ALWAYS;
    a->step = 0;
    return result;
}

/* A full table gets another try if a good part of it was garbage. */
static bool makes_room(attempt *a) {
    if (a->table.halt != FULL) return false;
    collect(a);
    return a->table.count < a->table.most - a->table.most / 4;
}

edge attempt_run(attempt *a, uint64_t steps) {
    a->table.pause = a->table.work + steps;
    uint32_t at = 0, step = 0, tally = 0; /* where the table was last full */
    while (a->at < a->circuit->count) {
        const node *n = &a->circuit->nodes[a->at];
        a->table.halt = RUNNING;
        edge result = n->kind == LEAF ? diagram_variable(&a->table, a->levels[n->number]) : build_gate(a, n);
        if (result != NO_EDGE) {
            a->work_until[a->at] = a->table.work;
            a->edges[a->at++] = result;
            continue;
        }
        if ((at == a->at && step == a->step && tally == a->tally) || !makes_room(a)) return NO_EDGE;
        at = a->at;
        step = a->step;
        tally = a->tally;
    }
    diagram_collect(&a->table, a->edges, a->edge_count);
    return a->edges[a->circuit->count - 1];
}
