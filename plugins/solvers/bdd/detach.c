/* Finds the smallest modules that need a Markov chain, and makes each a leaf.
 *
 * The processes of a cluster share a hidden leaf, so a module holds all of them or none. Where the question is whether
 * a condition has ever held, what can be undone needs a chain too, but that question goes through an or gate. */
#include "subject.h"

enum { CODE_DEPTH = 500 };
static const literal NONE = UINT32_MAX;

typedef struct {
    subject *subject;
    kl_arena *arena;
    labels *notes;
    partition parts;
    size_t count;  /* of the nodes that are looked at */
    bool *is_cut;  /* it is a smallest module with processes in it */
    bool *is_seen; /* under a gate that the question of ever holding goes through */
} cutter;

static const node *node_at(const cutter *c, uint32_t n) { return &c->subject->graph->nodes.items[n]; }
static unsigned mirrored(unsigned trend) { return (trend & RISES ? FALLS : 0) | (trend & FALLS ? RISES : 0); }

static unsigned trend_of(const labels *notes, literal l) {
    return is_negated(l) ? mirrored(notes->items[node_of(l)].trend) : notes->items[node_of(l)].trend;
}

static void find_trends(const graph *g, labels *notes) {
    for (size_t n = 0; n < notes->count; n++) {
        const node *gate = &g->nodes.items[n];
        for (size_t i = 0; gate->kind > LEAF && i < gate->count; i++)
            notes->items[n].trend |= trend_of(notes, gate->inputs[i]);
        if (gate->kind == ODD && notes->items[n].trend) notes->items[n].trend = RISES | FALLS;
    }
}

/* NULL where the model has no variable for a part of it. */
static const kl_code *code_of(const cutter *c, literal l, unsigned depth) {
    label *note = &c->notes->items[node_of(l)];
    const node *gate = node_at(c, node_of(l));
    kl_span span = c->subject->condition->span;
    if (!note->code && gate->kind > LEAF && depth < CODE_DEPTH) {
        const kl_code **in = KL_ARRAY(c->arena, const kl_code *, gate->count);
        for (size_t i = 0; i < gate->count; i++)
            if (!in || !(in[i] = code_of(c, gate->inputs[i], depth + 1))) return NULL;
        note->code = kl_code_apply(c->arena, span, gate->kind == ALL ? KL_OP_AND : KL_OP_SUM, gate->count, in);
        if (gate->kind != ALL)
            note->code =
                kl_code_binary(c->arena, span, gate->kind == ODD ? KL_OP_MODULO : KL_OP_GREATER_EQUAL, note->code,
                               kl_code_number(c->arena, span, gate->kind == ODD ? 2 : gate->number));
    }
    return is_negated(l) && note->code ? kl_code_unary(c->arena, span, KL_OP_NOT, note->code) : note->code;
}

static const char *name_of(const cutter *c, uint32_t n) {
    if (c->notes->items[n].name || node_at(c, n)->kind <= LEAF) return c->notes->items[n].name;
    return kl_arena_format(c->arena, "%s and its group", name_of(c, node_of(node_at(c, n)->inputs[0])));
}

static literal add_module(const cutter *c, literal l, bool latches) {
    const kl_code *code = code_of(c, l, 0);
    if (!code) return NONE;
    return subject_add_source(c->subject, (source){.name = name_of(c, node_of(l)),
                                                   .condition = code,
                                                   .latches = latches || !(trend_of(c->notes, l) & FALLS)});
}

static kl_status find_cuts(cutter *c) {
    bool *is_tangled = KL_ARRAY(c->arena, bool, c->count), *is_live = KL_ARRAY(c->arena, bool, c->count);
    if (!is_tangled || !is_live) return kl_failure(c->subject->desk->context);
    is_live[node_of(c->parts.root)] = true;
    for (uint32_t n = (uint32_t)c->count; n-- > 0;)
        for (size_t i = 0; is_live[n] && i < node_at(c, n)->count; i++)
            is_live[node_of(node_at(c, n)->inputs[i])] = true;
    for (uint32_t n = 0; n < c->count; n++) {
        if (!is_live[n]) continue;
        is_tangled[n] = c->notes->items[n].is_process;
        for (size_t i = 0; i < node_at(c, n)->count; i++)
            is_tangled[n] |= is_tangled[node_of(node_at(c, n)->inputs[i])];
        c->is_cut[n] = is_tangled[n] && c->parts.is_module[n] && code_of(c, 2 * n, 0);
        is_tangled[n] &= !c->is_cut[n];
    }
    if (!is_tangled[node_of(c->parts.root)]) return KL_OK;
    return kl_decline(c->subject->desk->context, "the dynamic part of this condition cannot be set apart");
}

static bool is_private(const cutter *c, literal l) {
    return node_at(c, node_of(l))->kind == LEAF || c->parts.is_module[node_of(l)];
}

/* Whether it is an or of inputs that are independent. */
static bool passes_through(const cutter *c, literal l) {
    const node *gate = node_at(c, node_of(l));
    if (!is_negated(l) || gate->kind != ALL || c->is_cut[node_of(l)]) return false;
    for (size_t i = 0; i < gate->count; i++) {
        if (!is_private(c, gate->inputs[i]) || c->is_seen[node_of(gate->inputs[i])]) return false;
        c->is_seen[node_of(gate->inputs[i])] = true;
    }
    return true;
}

/* The function of whether `l` has ever held. */
static literal ever(const cutter *c, literal l, unsigned depth) {
    node gate = *node_at(c, node_of(l));
    if (!(trend_of(c->notes, l) & FALLS)) return l;
    if (gate.kind == LEAF && !is_negated(l) && !c->subject->sources.items[gate.number].life->curve) {
        source first = c->subject->sources.items[gate.number];
        kl_life *life = kl_arena_copy(c->arena, first.life, 1, sizeof *life);
        if (life) life->repair = 0;
        first.life = life;
        return subject_add_source(c->subject, first);
    }
    literal *in = depth < CODE_DEPTH && passes_through(c, l) ? KL_ARRAY(c->arena, literal, gate.count) : NULL;
    for (size_t i = 0; in && i < gate.count; i++)
        if ((in[i] = ever(c, negate(gate.inputs[i]), depth + 1)) == NONE) in = NULL;
    return in ? graph_at_least(c->subject->graph, 1, in, gate.count) : add_module(c, l, true);
}

/* Makes the gates above the cuts again, with a source for each cut. */
static literal replace_cuts(const cutter *c, literal root) {
    graph *g = c->subject->graph;
    uint32_t count = (uint32_t)g->nodes.count;
    bool *wanted = KL_ARRAY(c->arena, bool, count);
    literal *made = KL_ARRAY(c->arena, literal, count);
    if (!wanted || !made) return NEVER;
    wanted[node_of(root)] = true;
    for (uint32_t n = count; n-- > 0;)
        for (size_t i = 0; wanted[n] && !(n < c->count && c->is_cut[n]) && i < node_at(c, n)->count; i++)
            wanted[node_of(node_at(c, n)->inputs[i])] = true;
    for (uint32_t n = 0; n < count; n++) {
        node gate = *node_at(c, n);
        made[n] = 2 * n;
        if (!wanted[n] || gate.kind <= LEAF) continue;
        if (n < c->count && c->is_cut[n]) {
            literal flip = c->notes->items[n].trend == FALLS; /* an or gate is a negated node */
            made[n] = add_module(c, 2 * n + flip, false) ^ flip;
            continue;
        }
        literal *in = KL_ARRAY(c->arena, literal, gate.count);
        if (!in) return NEVER;
        for (size_t i = 0; i < gate.count; i++) in[i] = made[node_of(gate.inputs[i])] ^ is_negated(gate.inputs[i]);
        made[n] = gate.kind == ODD ? graph_odd(g, in, gate.count)
                                   : graph_at_least(g, gate.kind == ALL ? gate.count : gate.number, in, gate.count);
    }
    return made[node_of(root)] ^ is_negated(root);
}

kl_status subject_detach(subject *s, labels *notes) {
    const desk *d = s->desk;
    bool has_process = false;
    find_trends(s->graph, notes);
    s->trend = trend_of(notes, s->root);
    s->latches &= (s->trend & FALLS) != 0;
    for (size_t n = 0; n < notes->count; n++) has_process |= notes->items[n].is_process;
    if (!has_process && !s->latches) return KL_OK;

    cutter c = {.subject = s, .arena = d->arena, .notes = notes};
    KL_TRY(graph_split(s->graph, s->root, &c.parts));
    c.count = s->graph->nodes.count;
    for (size_t n = notes->count; n < c.count; n++)
        if (!KL_APPEND(d->arena, *notes, (label){0})) return kl_failure(d->context);
    for (size_t n = 0; n < c.count; n++)
        if (c.parts.origin[n]) notes->items[n] = notes->items[c.parts.origin[n]];
    find_trends(s->graph, notes);
    c.is_cut = KL_ARRAY(d->arena, bool, c.count);
    c.is_seen = KL_ARRAY(d->arena, bool, c.count);
    if (!c.is_cut || !c.is_seen) return kl_failure(d->context);
    KL_TRY(find_cuts(&c));
    literal root = s->latches ? ever(&c, c.parts.root, 0) : c.parts.root;
    if (root == NONE) return kl_decline(d->context, "what can be undone in this condition cannot be set apart");
    s->root = replace_cuts(&c, root);
    return kl_fault_status(d->context);
}
