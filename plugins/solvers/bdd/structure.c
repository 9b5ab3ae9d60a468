/* Builds a structure: cuts each module out of the graph, compiles it, and keeps its diagram. */
#include "circuit.h"
#include "layout.h"

#include <math.h>

typedef struct {
    structure *s;
    kl_context *context;
    const graph *g;
    const bool *is_module;

    /* By node of the graph. */
    literal *meaning; /* of a module: a constant, or a literal whose node is 1 + its number in the structure */
    literal *local;   /* in the circuit of the module that it lies in; 0 before that is cut out */
    uint32_t *done, *path;

    /* Of the module in hand. */
    kl_arena *scratch;
    KL_VECTOR(node) nodes;
    KL_VECTOR(variable) variables;
    size_t edges;
} builder;

static bool is_variable(const builder *b, uint32_t at) {
    return b->is_module[at] || b->g->nodes.items[at].kind == LEAF;
}

/* Where a module has turned out to be constant, `local` stays 0. */
static literal local_literal(const builder *b, literal l) {
    uint32_t at = node_of(l);
    return b->local[at] ^ is_negated(l) ^ is_negated(b->meaning[at]);
}

static bool add_variable(builder *b, uint32_t at) {
    variable v = {false, b->g->nodes.items[at].number};
    if (b->is_module[at] && !node_of(b->meaning[at])) return true;
    if (b->is_module[at]) v = (variable){true, node_of(b->meaning[at]) - 1};
    b->local[at] = (literal)(2 * b->nodes.count);
    return KL_APPEND(b->scratch, b->nodes, (node){.kind = LEAF, .number = (uint32_t)b->variables.count}) &&
           KL_APPEND(b->scratch, b->variables, v);
}

static bool add_gate(builder *b, node n) {
    literal *inputs = KL_ARRAY(b->scratch, literal, n.count);
    if (!inputs) return false;
    for (uint32_t i = 0; i < n.count; i++) inputs[i] = local_literal(b, n.inputs[i]);
    n.inputs = inputs;
    b->edges += n.count;
    return KL_APPEND(b->scratch, b->nodes, n);
}

/* Copies the module's nodes in depth-first order, so that a gate's diagram is needed soon after it is built. */
static bool cut_out(builder *b, uint32_t root) {
    size_t height = 0;
    b->path[height++] = root;
    bool room = KL_APPEND(b->scratch, b->nodes, (node){.kind = CONSTANT});
    while (room && height) {
        uint32_t at = b->path[height - 1];
        const node *n = &b->g->nodes.items[at];
        if (b->done[at] == n->count) {
            if (--height) b->local[at] = (literal)(2 * b->nodes.count);
            room = add_gate(b, *n);
            continue;
        }
        uint32_t input = node_of(n->inputs[b->done[at]++]);
        if (b->local[input]) continue;
        if (is_variable(b, input)) room = add_variable(b, input);
        else b->path[height++] = input;
    }
    return room;
}

/* Each vertex on a path adds a product and a sum to the roundings of its variable. */
static kl_status count_roundings(builder *b, module *m) {
    double *most = KL_ARRAY(b->scratch, double, m->count);
    if (!most) return kl_failure(b->context);
    for (uint32_t at = 1; at < m->count; at++) {
        const vertex *v = &m->vertices[at];
        variable x = m->variables[v->level];
        most[at] = 2 + fmax(most[node_of(v->low)], most[node_of(v->high)]) +
                   (x.is_module ? b->s->modules.items[x.number].roundings : 0);
    }
    m->roundings = most[node_of(m->root)];
    return KL_OK;
}

/* Low edges are never negated, so a function holds where no leaf does just if the edge to it is not negated. */
static kl_status keep(builder *b, const compiled *made, const uint32_t *levels, literal *meaning) {
    structure *s = b->s;
    *meaning = made->root;
    if (!node_of(made->root)) return KL_OK;
    variable *variables = KL_ARRAY(s->arena, variable, b->variables.count);
    module m = {.vertices = kl_arena_copy(s->arena, made->table.vertices, made->table.count, sizeof(vertex)),
                .variables = variables,
                .count = made->table.count,
                .levels = (uint32_t)b->variables.count,
                .root = made->root | 1};
    if (!variables || !m.vertices) return kl_failure(b->context);
    for (uint32_t i = 0; i < m.levels; i++) variables[levels[i]] = b->variables.items[i];
    KL_TRY(count_roundings(b, &m));
    if (!KL_APPEND(s->arena, s->modules, m)) return kl_failure(b->context);
    if (m.count > s->largest) s->largest = m.count;
    *meaning = (literal)(2 * s->modules.count) + !is_negated(made->root);
    return KL_OK;
}

static kl_status build_module(builder *b, uint32_t at) {
    bool whole = b->g->nodes.items[at].kind == LEAF
                     ? KL_APPEND(b->scratch, b->nodes, (node){.kind = CONSTANT}) && add_variable(b, at)
                     : cut_out(b, at);
    uint32_t *levels = whole ? KL_ARRAY(b->scratch, uint32_t, b->variables.count) : NULL;
    if (!levels) return kl_failure(b->context);
    circuit c = {b->nodes.items, (uint32_t)b->nodes.count, (uint32_t)b->variables.count, b->edges};
    compiled made;
    KL_TRY(circuit_compile(b->context, &c, b->s->most_nodes, levels, &made));
    kl_status status = keep(b, &made, levels, &b->meaning[at]);
    diagram_close(&made.table);
    return status;
}

static void mark_what_matters(structure *s) {
    if (s->top) s->top->matters = true;
    for (size_t i = s->modules.count; i-- > 0;) {
        const module *m = &s->modules.items[i];
        for (uint32_t at = 1; m->matters && at < m->count; at++) {
            variable v = m->variables[m->vertices[at].level];
            if (v.is_module) s->modules.items[v.number].matters = true;
        }
    }
}

/* The nodes that the root reaches. Regrouping leaves others behind. */
static bool *find_reached(kl_arena *arena, const graph *g, uint32_t root) {
    bool *reached = KL_ARRAY(arena, bool, root + 1);
    if (!reached) return NULL;
    reached[root] = true;
    for (uint32_t at = root; at; at--)
        for (uint32_t i = 0; reached[at] && i < g->nodes.items[at].count; i++)
            reached[node_of(g->nodes.items[at].inputs[i])] = true;
    return reached;
}

static kl_status build(structure *s, kl_arena *arena, const graph *given, literal root) {
    kl_context *context = kl_arena_context(arena);
    graph *g = graph_simplify(arena, given, &root);
    if (!g) return kl_failure(context);
    partition parts;
    KL_TRY(graph_split(g, root, &parts));
    uint32_t top = node_of(parts.root);
    const bool *reached = find_reached(arena, g, top);
    const builder common = {.s = s,
                            .context = context,
                            .g = g,
                            .is_module = parts.is_module,
                            .meaning = KL_ARRAY(arena, literal, top + 1),
                            .local = KL_ARRAY(arena, literal, top + 1),
                            .done = KL_ARRAY(arena, uint32_t, top + 1),
                            .path = KL_ARRAY(arena, uint32_t, top + 1)};
    KL_TRY(kl_fault_status(context));
    for (uint32_t at = 1; at <= top; at++) {
        if (at < top && !(reached[at] && parts.is_module[at])) continue;
        KL_TRY(kl_poll(context, "%zu modules compiled", s->modules.count));
        builder b = common;
        b.scratch = kl_arena_create(context);
        kl_status status = b.scratch ? build_module(&b, at) : kl_failure(context);
        kl_arena_destroy(b.scratch);
        KL_TRY(status);
    }
    literal meaning = common.meaning[top] ^ is_negated(parts.root);
    s->idle = node_of(meaning) ? is_negated(meaning) : meaning == ALWAYS;
    if (node_of(meaning)) s->top = &s->modules.items[node_of(meaning) - 1];
    mark_what_matters(s);
    s->values = KL_ARRAY(s->arena, chance, s->largest);
    return kl_fault_status(context);
}

structure *structure_build(graph *g, literal root, size_t leaves, size_t most_nodes) {
    if (!g || kl_fault_status(kl_arena_context(g->arena)) != KL_OK) return NULL;
    structure *s = KL_NEW(g->arena, structure);
    if (!s) return NULL;
    *s = (structure){.arena = g->arena, .leaves = leaves, .most_nodes = most_nodes};
    kl_arena *arena = kl_arena_create(kl_arena_context(g->arena));
    bool built = arena && build(s, arena, g, root) == KL_OK;
    kl_arena_destroy(arena);
    return built ? s : NULL;
}

size_t structure_nodes(const structure *s) {
    size_t nodes = 0;
    for (size_t i = 0; i < s->modules.count; i++)
        if (s->modules.items[i].matters) nodes += s->modules.items[i].count - 1;
    return nodes;
}

size_t structure_modules(const structure *s) {
    size_t modules = 0;
    for (size_t i = 0; i < s->modules.count; i++) modules += s->modules.items[i].matters;
    return modules;
}
