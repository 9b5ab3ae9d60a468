/* The chain that an automaton becomes once its moves have rates: which states reach which, and its distribution. */
#include <klein/automaton.h>
#include <klein/elimination.h>

#include <string.h>

struct kl_closed {
    kl_context *context;
    const kl_automaton *automaton;
    kl_matrix matrix; /* it may have two entries to one state, which elimination adds up */
    const kl_arc **arcs;
    uint32_t *states;
    int *order;
    double *distribution;
};

kl_closed *kl_closed_create(kl_arena *arena, const kl_automaton *a, const bool *moving, const bool *members,
                            double most_work) {
    size_t most = a->first[a->expanded];
    kl_closed *c = KL_NEW(arena, kl_closed);
    uint32_t *numbers = KL_ARRAY(arena, uint32_t, a->expanded);
    if (!c || !numbers) return NULL;
    *c = (kl_closed){.context = kl_arena_context(arena),
                     .automaton = a,
                     .matrix = {.first = KL_ARRAY(arena, size_t, a->expanded + 1),
                                .column = KL_ARRAY(arena, uint32_t, most),
                                .rates = KL_ARRAY(arena, double, most)},
                     .arcs = KL_ARRAY(arena, const kl_arc *, most),
                     .states = KL_ARRAY(arena, uint32_t, a->expanded),
                     .distribution = KL_ARRAY(arena, double, a->expanded)};
    kl_matrix *m = &c->matrix;
    if (!m->first || !m->column || !m->rates || !c->arcs || !c->states || !c->distribution) return NULL;
    for (uint32_t i = 0; i < a->expanded; i++)
        if (!members || members[i]) c->states[numbers[i] = (uint32_t)m->states++] = i;
    for (size_t row = 0; row < m->states; m->first[++row] = m->entries)
        for (const kl_arc *arc = a->arcs + a->first[c->states[row]]; arc < a->arcs + a->first[c->states[row] + 1];
             arc++)
            if (moving[arc->move] && arc->to != c->states[row] && arc->to < a->expanded &&
                (!members || members[arc->to])) {
                m->column[m->entries] = numbers[arc->to];
                c->arcs[m->entries++] = arc;
            }
    c->order = kl_elimination_order(c->context, m, most_work);
    return c->order && kl_arena_defer(arena, kl_free, c->order) ? c : NULL;
}

kl_status kl_closed_solve(kl_closed *c, const double *rates, double *distribution, double *error) {
    for (size_t i = 0; i < c->matrix.entries; i++) c->matrix.rates[i] = c->arcs[i]->weight * rates[c->arcs[i]->move];
    kl_factors *factors = kl_factors_create(c->context, &c->matrix, c->order, NULL, NULL);
    if (!factors) return kl_failure(c->context);
    kl_status status = kl_factors_balance(c->context, factors, c->distribution);
    *error = kl_factors_error(factors);
    kl_factors_destroy(factors);
    double sum = 0;
    for (size_t i = 0; i < c->matrix.states; i++) sum += c->distribution[i];
    memset(distribution, 0, c->automaton->expanded * sizeof *distribution);
    for (size_t i = 0; i < c->matrix.states; i++) distribution[c->states[i]] = c->distribution[i] / sum;
    return status;
}

static void spread(const kl_automaton *a, const bool *moves, bool backwards, bool *marks, size_t *first, uint32_t *next,
                   uint32_t *waiting) {
    size_t count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t from = 0; from < a->expanded; from++)
            for (const kl_arc *arc = a->arcs + a->first[from]; arc < a->arcs + a->first[from + 1]; arc++) {
                if (!moves[arc->move] || arc->to >= a->expanded) continue;
                if (pass == 0) first[(backwards ? arc->to : from) + 2]++;
                else next[first[(backwards ? arc->to : from) + 1]++] = backwards ? from : arc->to;
            }
        for (size_t i = 0; pass == 0 && i < a->expanded; i++) first[i + 2] += first[i + 1];
    }
    for (uint32_t i = 0; i < a->expanded; i++)
        if (marks[i]) waiting[count++] = i;
    while (count) {
        uint32_t state = waiting[--count];
        for (size_t k = first[state]; k < first[state + 1]; k++)
            if (!marks[next[k]]) marks[waiting[count++] = next[k]] = true;
    }
}

kl_status kl_automaton_spread(kl_context *context, const kl_automaton *a, const bool *moves, bool backwards,
                              bool *marks) {
    size_t *first = kl_alloc(context, a->expanded + 2, sizeof *first);
    uint32_t *room = kl_alloc(context, a->expanded + a->first[a->expanded], sizeof *room);
    kl_status status = first && room ? KL_OK : kl_failure(context);
    if (first && room) spread(a, moves, backwards, marks, first, room + a->expanded, room);
    kl_free(first);
    kl_free(room);
    return status;
}
