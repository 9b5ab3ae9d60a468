/* The influence of all leaves, in one pass down each diagram (after Dutuit and Rauzy, 2001).
 *
 * Each path from the root either meets a level at a vertex or skips it along an edge. Summing over both kinds gives
 * the function's probability with that level's variable fixed, without a subtraction. */
#include "layout.h"

#include <math.h>
#include <string.h>

/* The influence of a variable on the module that it lies in. */
typedef struct {
    bool matters;
    chance with, without;
    double birnbaum, scale;
} effect;

typedef struct {
    double *reach;   /* by edge: the probability of the paths that arrive by it */
    effect *effects; /* by level */
    chance *skipped; /* a segment tree over the levels: the sum from a leaf to the top is what skips that level */
    influence *modules;
} tracer;

static void add(chance *sum, double weight, chance c) {
    sum->yes += weight * c.yes;
    sum->no += weight * c.no;
}

/* Sends paths of probability `mass` along an edge whose first skipped level would be `from`. */
static void follow(const structure *s, const module *m, tracer *t, uint32_t from, edge e, double mass) {
    t->reach[e] += mass;
    chance c = chance_of_edge(s, e);
    size_t start = (size_t)m->levels + from,
           end = (size_t)m->levels + (node_of(e) ? m->vertices[node_of(e)].level : m->levels);
    for (; start < end; start /= 2, end /= 2) {
        if (start % 2) add(&t->skipped[start++], mass, c);
        if (end % 2) add(&t->skipped[--end], mass, c);
    }
}

static void pass_vertex(const structure *s, const module *m, tracer *t, edge e, const chance *leaves) {
    const vertex *v = &m->vertices[node_of(e)];
    effect *own = &t->effects[v->level];
    own->matters = true;
    double mass = t->reach[e];
    if (mass == 0) return;
    edge low = v->low ^ is_negated(e), high = v->high ^ is_negated(e);
    chance x = chance_of_variable(s, m->variables[v->level], leaves);
    chance without = chance_of_edge(s, low), with = chance_of_edge(s, high);
    add(&own->with, mass, with);
    add(&own->without, mass, without);

    /* The difference is taken on the side where less cancels. */
    double yes = with.yes + without.yes, no = with.no + without.no;
    own->birnbaum += mass * (yes <= no ? with.yes - without.yes : without.no - with.no);
    own->scale += mass * fmin(yes, no);
    follow(s, m, t, v->level + 1, low, mass * x.no);
    follow(s, m, t, v->level + 1, high, mass * x.yes);
}

static kl_status trace_module(structure *s, const module *m, tracer *t, const chance *leaves) {
    module_evaluate(s, m, leaves);
    memset(t->reach, 0, 2 * (size_t)m->count * sizeof *t->reach);
    memset(t->effects, 0, m->levels * sizeof *t->effects);
    memset(t->skipped, 0, 2 * (size_t)m->levels * sizeof *t->skipped);
    follow(s, m, t, 0, m->root, 1);
    for (edge e = 2 * m->count - 1; node_of(e); e--) {
        if (e % 65536 == 2) KL_TRY(kl_poll(kl_arena_context(s->arena), "finding the importance of events"));
        pass_vertex(s, m, t, e, leaves);
    }
    for (size_t i = 2; i < 2 * (size_t)m->levels; i++) add(&t->skipped[i], 1, t->skipped[i / 2]);
    return KL_OK;
}

/* From a variable's effect on its module, and the module's influence on the whole. */
static influence chain(effect inner, chance skipped, influence outer) {
    add(&inner.with, 1, skipped);
    add(&inner.without, 1, skipped);
    return (influence){.matters = true,
                       .with = inner.with.yes * outer.with + inner.with.no * outer.without,
                       .without = inner.without.yes * outer.with + inner.without.no * outer.without,
                       .birnbaum = inner.birnbaum * outer.birnbaum,
                       .scale = inner.scale * outer.scale};
}

static kl_status trace(structure *s, tracer *t, const chance *leaves, influence *each) {
    t->modules[s->top - s->modules.items] = (influence){true, !s->idle, s->idle, s->idle ? -1 : 1, 1};
    for (size_t i = s->modules.count; i-- > 0;) {
        const module *m = &s->modules.items[i];
        if (!m->matters) continue;
        KL_TRY(trace_module(s, m, t, leaves));
        for (uint32_t level = 0; level < m->levels; level++) {
            variable v = m->variables[level];
            if (t->effects[level].matters)
                (v.is_module ? t->modules : each)[v.number] =
                    chain(t->effects[level], t->skipped[m->levels + level], t->modules[i]);
        }
    }
    return KL_OK;
}

kl_status structure_influence(structure *s, const chance *leaves, influence *each) {
    double whole = structure_evaluate(s, leaves).yes;
    for (size_t i = 0; i < s->leaves; i++) each[i] = (influence){.with = whole, .without = whole};
    if (!s->top) return KL_OK;
    size_t levels = 0;
    for (size_t i = 0; i < s->modules.count; i++)
        if (s->modules.items[i].levels > levels) levels = s->modules.items[i].levels;
    kl_context *context = kl_arena_context(s->arena);
    tracer t = {.reach = kl_alloc(context, 2 * s->largest, sizeof *t.reach),
                .effects = kl_alloc(context, levels, sizeof *t.effects),
                .skipped = kl_alloc(context, 2 * levels, sizeof *t.skipped),
                .modules = kl_alloc(context, s->modules.count, sizeof *t.modules)};
    kl_status status =
        t.reach && t.effects && t.skipped && t.modules ? trace(s, &t, leaves, each) : kl_failure(context);
    kl_free(t.reach);
    kl_free(t.effects);
    kl_free(t.skipped);
    kl_free(t.modules);
    return status;
}
