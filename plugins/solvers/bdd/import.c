/* Turns a condition, and the terms that it reads, into a graph. */
#include "subject.h"

#include <math.h>

typedef struct {
    subject *subject;
    const desk *desk;
    labels *notes;
    bool *wanted;
    literal *of_term, *of_cluster; /* the second is ALWAYS until its hidden leaf is made */
} importer;

literal subject_add_source(subject *s, source added) {
    if (!KL_APPEND(s->desk->arena, s->sources, added)) return NEVER;
    return graph_leaf(s->graph, (uint32_t)s->sources.count - 1);
}

static label *note_for(const importer *m, literal l) {
    while (m->notes->count <= node_of(l))
        if (!KL_APPEND(m->desk->arena, *m->notes, (label){0})) return NULL;
    return &m->notes->items[node_of(l)];
}

static literal add_leaf(const importer *m, source added, unsigned trend) {
    literal leaf = subject_add_source(m->subject, added);
    label *note = note_for(m, leaf);
    if (note) note->trend = trend;
    return leaf;
}

static literal between(graph *g, double least, double most, const literal *in, size_t count) {
    if (least > most || least > (double)count || most < 0) return NEVER;
    literal sides[] = {least > 0 ? graph_at_least(g, (uint32_t)least, in, count) : ALWAYS,
                       most < (double)count ? negate(graph_at_least(g, (uint32_t)most + 1, in, count)) : ALWAYS};
    return graph_at_least(g, 2, sides, 2);
}

static literal import_process(const importer *m, const kl_term *term) {
    literal *hidden = &m->of_cluster[term->cluster];
    if (*hidden == ALWAYS) *hidden = add_leaf(m, (source){0}, 0);
    literal made = graph_at_least(
        m->subject->graph, 2, (literal[]){add_leaf(m, (source){0}, term->lasting ? RISES : RISES | FALLS), *hidden}, 2);
    label *note = note_for(m, made);
    if (note) note->is_process = true;
    return made;
}

static literal import_term(const importer *m, const kl_term *term) {
    const kl_life *life = term->life;
    if (term->kind == KL_TERM_PROCESS) return import_process(m, term);
    if (term->kind == KL_TERM_EVENT)
        return add_leaf(m, (source){.name = term->name, .life = life},
                        life->curve || life->repair > 0 ? RISES | FALLS
                        : life->family != KL_PASSIVE    ? RISES
                                                        : 0);
    literal *in = KL_ARRAY(m->desk->arena, literal, term->count);
    if (term->kind > KL_TERM_PROCESS)
        kl_decline(m->desk->context, "it does not know what sort of term `%s` is", term->name);
    if (!in) return NEVER;
    for (size_t i = 0; i < term->count; i++) in[i] = m->of_term[term->inputs[i]];
    return term->kind == KL_TERM_PARITY ? graph_odd(m->subject->graph, in, term->count)
                                        : between(m->subject->graph, term->least, term->most, in, term->count);
}

static bool is_comparison(const kl_code *code) { return code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL; }

bool is_condition(const desk *d, const kl_code *code) {
    return code->op == KL_OP_VARIABLE
               ? d->term_of[code->slot] != 0
               : is_comparison(code) || code->op == KL_OP_NOT || code->op == KL_OP_AND || code->op == KL_OP_OR;
}

static literal refuse(const importer *m, const kl_code *code) {
    kl_raise(m->desk->context, KL_DECLINED, code->span, "it reads only gates and events, under !, &&, || and counts");
    return NEVER;
}

static literal import_code(const importer *m, const kl_code *code);

static literal *import_all(const importer *m, const kl_code *const *codes, size_t count) {
    literal *in = KL_ARRAY(m->desk->arena, literal, count);
    for (size_t i = 0; in && i < count; i++) in[i] = import_code(m, codes[i]);
    return in;
}

/* Two conditions that are equal or not, or a sum of conditions against a number. */
static literal import_comparison(const importer *m, const kl_code *code) {
    graph *g = m->subject->graph;
    const kl_code *left = code->operands[0], *right = code->operands[1];
    if (code->op <= KL_OP_UNEQUAL && is_condition(m->desk, left) && is_condition(m->desk, right)) {
        literal *in = import_all(m, code->operands, 2);
        return in ? graph_odd(g, in, 2) ^ (code->op == KL_OP_EQUAL) : NEVER;
    }
    size_t count = left->op == KL_OP_SUM ? left->count : 1;
    const kl_code *const *parts = left->op == KL_OP_SUM ? left->operands : &left;
    for (size_t i = 0; i < count; i++)
        if (right->op != KL_OP_NUMBER || !is_condition(m->desk, parts[i])) return refuse(m, code);
    literal *in = import_all(m, parts, count);
    if (!in) return NEVER;
    bool capped = code->op != KL_OP_GREATER_EQUAL && code->op != KL_OP_LESS,
         floored = code->op != KL_OP_LESS_EQUAL && code->op != KL_OP_GREATER;
    literal inside = between(g, floored ? ceil(right->number) : 0, capped ? floor(right->number) : INFINITY, in, count);
    return inside ^ (code->op == KL_OP_UNEQUAL || code->op == KL_OP_LESS || code->op == KL_OP_GREATER);
}

static literal import_code(const importer *m, const kl_code *code) {
    if (code->op == KL_OP_NUMBER) return code->number != 0 ? ALWAYS : NEVER;
    if (!is_condition(m->desk, code)) return refuse(m, code);
    if (code->op == KL_OP_VARIABLE) return m->of_term[m->desk->term_of[code->slot] - 1];
    if (is_comparison(code)) return import_comparison(m, code);
    literal *in = import_all(m, code->operands, code->count);
    if (!in) return NEVER;
    if (code->op == KL_OP_NOT) return negate(in[0]);
    return graph_at_least(m->subject->graph, code->op == KL_OP_OR ? 1 : code->count, in, code->count);
}

static void want(void *data, kl_use how, uint32_t slot) {
    const importer *m = data;
    if (how == KL_USE_READ && m->desk->term_of[slot]) m->wanted[m->desk->term_of[slot] - 1] = true;
}

kl_status subject_import(subject *s, labels *notes) {
    const desk *d = s->desk;
    const kl_term *const *terms = d->logic->terms.items;
    size_t count = d->logic->terms.count;
    importer m = {s,
                  d,
                  notes,
                  KL_ARRAY(d->arena, bool, count),
                  KL_ARRAY(d->arena, literal, count),
                  KL_ARRAY(d->arena, literal, d->logic->clusters)};
    if (!m.wanted || !m.of_term || !m.of_cluster || !(s->graph = graph_create(d->arena))) return kl_failure(d->context);
    kl_code_uses(s->condition, want, &m);
    for (size_t i = count; i-- > 0;)
        for (size_t k = 0; m.wanted[i] && k < terms[i]->count; k++) m.wanted[terms[i]->inputs[k]] = true;
    for (size_t i = 0; i < count; i++) {
        if (!m.wanted[i]) continue;
        literal made = m.of_term[i] = import_term(&m, terms[i]);
        label *note = note_for(&m, made);
        if (!note || note->code || !terms[i]->code) continue;
        note->code =
            is_negated(made) ? kl_code_unary(d->arena, terms[i]->span, KL_OP_NOT, terms[i]->code) : terms[i]->code;
        note->name = terms[i]->name;
    }
    s->root = import_code(&m, s->condition);
    note_for(&m, (literal)(2 * (s->graph->nodes.count - 1)));
    return kl_fault_status(d->context);
}
