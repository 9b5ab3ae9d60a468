/* Rewrites a graph: nested ALL gates merge, equal ones become one, common factors are drawn out, and inputs that always
 * occur together get a gate of their own. Inputs keep their order, which often says what belongs together. */
#include "circuit.h"

#include <stdlib.h>

typedef KL_VECTOR(literal) literals;
typedef enum { MERGE, FACTOR, GROUP } pass;

typedef struct {
    uint64_t company;
    uint32_t place;
} member;

typedef struct {
    const graph *from;
    graph *to;
    kl_arena *scratch;
    uint32_t *uses;    /* by old node */
    bool *nested;      /* by old node: an ALL gate has it as an input that is not negated */
    uint64_t *company; /* by old literal: a hash of the gates that use it */
    uint32_t *terms;   /* by old literal: how many terms of the gate in hand have it */
    literal *image;    /* by old node */
    size_t *seen, now; /* by new literal: the last gate that had it as an input */
    literal *known;    /* an open hash table of the new ALL gates */
    size_t slots;
    literals stack, inputs, group;
    KL_VECTOR(member) members;
} rewriter;

static uint64_t scramble(uint64_t x) {
    x = (x + 1) * 0x9E3779B97F4A7C15U;
    x = (x ^ x >> 29) * 0xC2B2AE3D27D4EB4FU;
    return x ^ x >> 32;
}

static bool has_current_inputs(const rewriter *r, const node *n, size_t count) {
    if (n->count != count) return false;
    for (uint32_t i = 0; i < n->count; i++)
        if (r->seen[n->inputs[i]] != r->now) return false;
    return true;
}

/* The one gate for the conjunction of these new literals, which it overwrites. */
static literal conjunction(rewriter *r, literal *inputs, size_t count) {
    uint32_t kept = 0;
    uint64_t hash = 0;
    r->now++;
    for (size_t i = 0; i < count; i++) {
        literal input = inputs[i];
        if (input == NEVER || r->seen[negate(input)] == r->now) return NEVER;
        if (input == ALWAYS || r->seen[input] == r->now) continue;
        r->seen[input] = r->now;
        hash += scramble(input);
        inputs[kept++] = input;
    }
    if (kept < 2) return kept ? inputs[0] : ALWAYS;
    size_t slot = hash % r->slots;
    for (; r->known[slot]; slot = (slot + 1) % r->slots)
        if (has_current_inputs(r, &r->to->nodes.items[node_of(r->known[slot])], kept)) return r->known[slot];
    return r->known[slot] = graph_at_least(r->to, kept, inputs, kept);
}

static literal image_of(const rewriter *r, literal l) { return r->image[node_of(l)] ^ is_negated(l); }

static bool merges(const rewriter *r, uint32_t at) {
    return r->nested[at] && r->uses[at] == 1 && r->from->nodes.items[at].kind == ALL;
}

static literal merge_nested(rewriter *r, const node *n) {
    r->inputs.count = r->stack.count = 0;
    for (;;) {
        for (uint32_t i = n ? n->count : 0; i-- > 0;)
            if (!KL_APPEND(r->scratch, r->stack, n->inputs[i])) return NEVER;
        if (!r->stack.count) return conjunction(r, r->inputs.items, r->inputs.count);
        literal input = r->stack.items[--r->stack.count];
        n = merges(r, node_of(input)) ? &r->from->nodes.items[node_of(input)] : NULL;
        if (!n && !KL_APPEND(r->scratch, r->inputs, image_of(r, input))) return NEVER;
    }
}

static int by_company(const void *left, const void *right) {
    const member *a = left, *b = right;
    if (a->company != b->company) return a->company < b->company ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* Any grouping keeps the function, so a clash of hashes does no harm. */
static literal group_companions(rewriter *r, const node *n) {
    r->members.count = 0;
    for (uint32_t i = 0; i < n->count; i++)
        if (r->uses[node_of(n->inputs[i])] > 1 &&
            !KL_APPEND(r->scratch, r->members, (member){r->company[n->inputs[i]], i}))
            return NEVER;
    member *members = r->members.items;
    if (r->members.count > 1) qsort(members, r->members.count, sizeof *members, by_company);
    for (size_t start = 0, end = 0; start < r->members.count; start = end) {
        r->group.count = 0;
        for (; end < r->members.count && members[end].company == members[start].company; end++) {
            if (!KL_APPEND(r->scratch, r->group, r->inputs.items[members[end].place])) return NEVER;
            r->inputs.items[members[end].place] = ALWAYS;
        }
        r->inputs.items[members[start].place] = conjunction(r, r->group.items, r->group.count);
    }
    return conjunction(r, r->inputs.items, n->count);
}

/* A term is a negated ALL gate that nothing else uses. Any other input is given as a gate without inputs. */
static node term_of(const rewriter *r, literal input) {
    node n = r->from->nodes.items[node_of(input)];
    return is_negated(input) && n.kind == ALL && r->uses[node_of(input)] == 1 ? n : (node){0};
}

/* Makes each term a member of the company of its commonest input, if another term has that too. */
static bool choose_factors(rewriter *r, const node *n) {
    for (uint32_t i = 0; i < n->count; i++) {
        node term = term_of(r, n->inputs[i]);
        for (uint32_t k = 0; k < term.count; k++) r->terms[term.inputs[k]]++;
    }
    for (uint32_t i = 0; i < n->count; i++) {
        node term = term_of(r, n->inputs[i]);
        literal best = ALWAYS;
        for (uint32_t k = 0; k < term.count; k++) {
            literal l = term.inputs[k];
            if (r->terms[l] > r->terms[best] || (r->terms[l] == r->terms[best] && l > best)) best = l;
        }
        if (r->terms[best] > 1 && !KL_APPEND(r->scratch, r->members, (member){best, i})) return false;
    }
    for (uint32_t i = 0; i < n->count; i++) {
        node term = term_of(r, n->inputs[i]);
        for (uint32_t k = 0; k < term.count; k++) r->terms[term.inputs[k]] = 0;
    }
    return true;
}

/* The negated conjunction of a term's other inputs. */
static literal without_factor(rewriter *r, node term, literal factor) {
    r->stack.count = 0;
    for (uint32_t k = 0; k < term.count; k++)
        if (term.inputs[k] != factor && !KL_APPEND(r->scratch, r->stack, image_of(r, term.inputs[k]))) return NEVER;
    return negate(conjunction(r, r->stack.items, r->stack.count));
}

/* (a and b) or (a and c) becomes a and (b or c). */
static literal factor_terms(rewriter *r, const node *n) {
    r->members.count = 0;
    if (!choose_factors(r, n)) return NEVER;
    member *members = r->members.items;
    if (r->members.count > 1) qsort(members, r->members.count, sizeof *members, by_company);
    for (size_t start = 0, end = 0; start < r->members.count; start = end) {
        literal factor = (literal)members[start].company;
        r->group.count = 0;
        for (; end < r->members.count && members[end].company == factor; end++) {
            literal rest = without_factor(r, term_of(r, n->inputs[members[end].place]), factor);
            if (!KL_APPEND(r->scratch, r->group, rest)) return NEVER;
            r->inputs.items[members[end].place] = ALWAYS;
        }
        literal both[] = {image_of(r, factor), negate(conjunction(r, r->group.items, r->group.count))};
        r->inputs.items[members[start].place] = negate(conjunction(r, both, 2));
    }
    return conjunction(r, r->inputs.items, n->count);
}

static literal rewrite_node(rewriter *r, const node *n, pass kind) {
    if (n->kind == LEAF) return graph_leaf(r->to, n->number);
    if (n->kind == ALL && kind == MERGE) return merge_nested(r, n);
    r->inputs.count = 0;
    for (uint32_t i = 0; i < n->count; i++)
        if (!KL_APPEND(r->scratch, r->inputs, image_of(r, n->inputs[i]))) return NEVER;
    if (n->kind == ALL) return kind == GROUP ? group_companions(r, n) : factor_terms(r, n);
    if (n->kind == ODD) return graph_odd(r->to, r->inputs.items, n->count);
    return graph_at_least(r->to, n->number, r->inputs.items, n->count);
}

/* Returns the number of edges below the root. */
static size_t count_uses(rewriter *r, uint32_t root) {
    size_t edges = 0;
    r->uses[root] = 1;
    for (uint32_t at = root; at; at--) {
        const node *n = &r->from->nodes.items[at];
        for (uint32_t i = 0; r->uses[at] && i < n->count; i++, edges++) {
            literal input = n->inputs[i];
            r->uses[node_of(input)]++;
            r->nested[node_of(input)] |= n->kind == ALL && !is_negated(input);
            r->company[input] += scramble(n->kind == ALL ? at : (uint64_t)input << 32);
            r->company[negate(input)] += scramble(n->kind == ALL ? ~(uint64_t)at : (uint64_t)input << 32);
        }
    }
    return edges;
}

static kl_status rewrite(kl_arena *scratch, const graph *from, graph *to, literal *root, pass kind) {
    kl_context *context = kl_arena_context(scratch);
    size_t count = node_of(*root) + 1;
    rewriter r = {.from = from,
                  .to = to,
                  .scratch = scratch,
                  .uses = KL_ARRAY(scratch, uint32_t, count),
                  .nested = KL_ARRAY(scratch, bool, count),
                  .company = KL_ARRAY(scratch, uint64_t, 2 * count),
                  .terms = KL_ARRAY(scratch, uint32_t, 2 * count),
                  .image = KL_ARRAY(scratch, literal, count)};
    KL_TRY(kl_fault_status(context));

    /* Factoring adds two gates for each factor and one for each term. Each has an edge of its own. */
    size_t room = count + count_uses(&r, node_of(*root)) * (kind == MERGE ? 0 : kind == FACTOR ? 2 : 1);
    r.slots = 2 * room + 1;
    r.seen = KL_ARRAY(scratch, size_t, 2 * room);
    r.known = KL_ARRAY(scratch, literal, r.slots);
    for (uint32_t at = 1; at < count; at++) {
        if (at % 4096 == 0) KL_TRY(kl_poll(context, "simplifying gates"));
        KL_TRY(kl_fault_status(context));
        if (r.uses[at] && !(kind == MERGE && merges(&r, at)))
            r.image[at] = rewrite_node(&r, &from->nodes.items[at], kind);
    }
    *root = image_of(&r, *root);
    return kl_fault_status(context);
}

static void destroy_arena(void *arena) { kl_arena_destroy(arena); }

static graph *run_pass(kl_context *context, const graph *from, literal *root, pass kind) {
    kl_arena *home = kl_arena_create(context), *scratch = kl_arena_create(context);
    graph *to = scratch ? graph_create(home) : NULL;
    bool done = to && rewrite(scratch, from, to, root, kind) == KL_OK;
    kl_arena_destroy(scratch);
    if (!done) kl_arena_destroy(home);
    return done ? to : NULL;
}

graph *graph_simplify(kl_arena *arena, const graph *g, literal *root) {
    /* A pass may leave gates with one use, which the next can merge. */
    static const pass PASSES[] = {MERGE, FACTOR, MERGE, FACTOR, MERGE, FACTOR, MERGE, MERGE, GROUP};
    graph *last = run_pass(kl_arena_context(arena), g, root, MERGE);
    for (size_t i = 0; last && i < KL_COUNT(PASSES); i++) {
        graph *next = run_pass(kl_arena_context(arena), last, root, PASSES[i]);
        kl_arena_destroy(last->arena);
        last = next;
    }
    return last && kl_arena_defer(arena, destroy_arena, last->arena) ? last : NULL;
}
