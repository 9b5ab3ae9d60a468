/* Checks that the product of the closed stations' distributions is stationary.
 *
 * Let a label have the reversed rate x. In a state, let `in` be a side's reversed rate and `out` its forward one. The
 * joint state's balance, less that of each closed station, is the sum over the labels of
 *
 *     (in[active] - x) (in[passive] - 1) - (out[active] - x) (out[passive] - 1).
 *
 * RCAT (Harrison, 2003) makes each term 0, by in[active] = x and out[passive] = 1. MARCAT's rate equation (Harrison and
 * Lee, 2005) asks only that they add up to 0. */
#include "network.h"

#include <klein/execution.h>

#include <math.h>
#include <string.h>

static const double TOLERANCE = 1e-10;
static const double PAIR_LIMIT = 2e8;

static bool measure_port(const station *s, port *p) {
    const kl_automaton *a = s->automaton;
    if (!(p->in = KL_ARRAY(s->arena, double, 2 * a->expanded))) return false;
    p->out = p->in + a->expanded;
    for (size_t i = 0; i < a->expanded; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; arc < a->arcs + a->first[i + 1]; arc++) {
            double rate = arc->weight * p->weights[arc->move];
            p->out[i] += rate;
            if (arc->to < a->expanded && s->chance[arc->to] > 0)
                p->in[arc->to] += rate * (s->chance[i] / s->chance[arc->to]);
        }
    return true;
}

/* How far a value is from what RCAT wants, or 0 where that is within the tolerance. */
static double gap(network *n, double value, double wanted) {
    if (fabs(value - wanted) > TOLERANCE * wanted) return value - wanted;
    if (wanted > 0) n->slack = fmax(n->slack, fabs(value - wanted) / wanted);
    return 0;
}

/* The first state that is sure to be unlike what RCAT wants, or SIZE_MAX. */
static size_t find_gap(network *n, const station *s, const double *values, double wanted) {
    for (size_t i = 0; i < s->automaton->expanded; i++)
        if (is_core(s, i) && gap(n, values[i], wanted) != 0) return i;
    return SIZE_MAX;
}

kl_status check_rcat(network *n, bool *holds) {
    n->slack = 0;
    *holds = true;
    for (const station *s = n->stations; s < n->stations + n->count; s++) {
        KL_TRY(kl_poll(n->context, "checking `%s`", s->name));
        for (size_t i = 0; i < s->inlets.count + s->outlets.count; i++)
            if (!measure_port(s, i < s->inlets.count ? s->inlets.items[i] : s->outlets.items[i - s->inlets.count]))
                return kl_failure(n->context);
    }
    for (size_t i = 0; i < n->labels.count; i++) {
        label *l = n->labels.items[i];
        if (l->is_live && l->outlet->reversed == 0)
            return kl_raise(n->context, KL_DECLINED, l->span, "`%s` happens only for a while", l->name);
        l->breaks_rcat = l->is_live && (find_gap(n, l->active, l->outlet->in, l->outlet->reversed) != SIZE_MAX ||
                                        find_gap(n, l->passive, l->inlet->out, 1) != SIZE_MAX);
        *holds &= !l->breaks_rcat;
    }
    return KL_OK;
}

/* Some of the rate equation, and the size of what went into it. */
typedef struct {
    double sum, size;
} balance;

static void add_term(network *n, balance *b, const label *l, size_t active, size_t passive, double sign) {
    double x = l->outlet->reversed, entering = gap(n, l->outlet->in[active], x),
           leaving = gap(n, l->inlet->out[passive], 1);
    b->sum += sign * l->scale * (entering * (l->inlet->in[passive] - 1) - (l->outlet->out[active] - x) * leaving);
    b->size += l->scale * (fabs(entering) * (l->inlet->in[passive] + 1) + (l->outlet->out[active] + x) * fabs(leaving));
}

static bool is_balanced(network *n, balance b) {
    if (!(fabs(b.sum) <= TOLERANCE * b.size)) return false;
    if (b.size > 0) n->slack = fmax(n->slack, fabs(b.sum) / b.size);
    return true;
}

static void print_state(kl_buffer *out, const station *s, size_t state) {
    kl_state_print(out, s->automaton->model, kl_automaton_values(s->automaton, (uint32_t)state));
}

static kl_status refuse(network *n, const label *l, size_t active, size_t passive) {
    kl_buffer text = {.context = n->context};
    if (gap(n, l->inlet->out[passive], 1) != 0) {
        kl_buffer_print(&text, "is %s where ", l->inlet->out[passive] == 0 ? "blocked" : "slowed");
        print_state(&text, l->passive, passive);
    } else {
        kl_buffer_print(&text, "has the reversed rate %s where ",
                        kl_number_rounded(l->scale * l->outlet->in[active], 6).text);
        print_state(&text, l->active, active);
        kl_buffer_print(&text, ", but %s on average", kl_number_rounded(l->scale * l->outlet->reversed, 6).text);
    }
    kl_buffer_print(&text, ", which breaks RCAT; and MARCAT's rate equation fails where ");
    print_state(&text, l->active, active);
    kl_buffer_print(&text, " and ");
    print_state(&text, l->passive, passive);
    kl_raise(n->context, KL_DECLINED, l->span, "no product form: `%s` %s", l->name, kl_buffer_text(&text));
    kl_buffer_free(&text);
    return kl_failure(n->context);
}

kl_status check_state(network *n, const uint32_t *states) {
    balance whole = {0};
    const label *worst = NULL;
    double most = -1;
    for (size_t i = 0; i < n->labels.count; i++) {
        const label *l = n->labels.items[i];
        balance own = {0};
        if (!l->is_live) continue;
        add_term(n, &own, l, states[l->active - n->stations], states[l->passive - n->stations], 1);
        whole = (balance){whole.sum + own.sum, whole.size + own.size};
        if (!(fabs(own.sum) <= most)) most = fabs(own.sum), worst = l;
    }
    if (!worst || is_balanced(n, whole)) return KL_OK;
    return refuse(n, worst, states[worst->active - n->stations], states[worst->passive - n->stations]);
}

/* The change in the labels between `a` and `b` (or any, for NULL) as `a` goes from its usual state to another. */
static void add_change(network *n, balance *sum, const uint32_t *states, const station *a, uint32_t to,
                       const station *b, double sign) {
    for (size_t i = 0; i < a->labels.count; i++) {
        const label *l = a->labels.items[i];
        if (!l->breaks_rcat || (b && l->active != b && l->passive != b)) continue;
        uint32_t active = states[l->active - n->stations], passive = states[l->passive - n->stations];
        add_term(n, sum, l, l->active == a ? to : active, l->passive == a ? to : passive, sign);
        add_term(n, sum, l, active, passive, -sign);
    }
}

/* The whole equation says which label is at fault. If the others drown this one, it is blamed itself. */
static kl_status blame(network *n, const label *l, const uint32_t *states) {
    KL_TRY(check_state(n, states));
    return refuse(n, l, states[l->active - n->stations], states[l->passive - n->stations]);
}

/* Whether a state looks to every label like the core state before it. */
static bool repeats(network *n, const station *s, size_t state) {
    if (state == 0 || !is_core(s, state - 1)) return false;
    for (size_t i = 0; i < s->labels.count; i++) {
        const label *l = s->labels.items[i];
        const port *p = l->active == s ? l->outlet : l->inlet;
        if (l->breaks_rcat && (gap(n, p->in[state], p->in[state - 1]) != 0 || p->out[state] != p->out[state - 1]))
            return false;
    }
    return true;
}

static kl_status check_singly(network *n, const station *s, uint32_t *states) {
    const label *broken = NULL;
    for (size_t i = 0; i < s->labels.count; i++)
        if (s->labels.items[i]->breaks_rcat) broken = s->labels.items[i];
    for (uint32_t i = 0; broken && i < s->automaton->expanded; i++) {
        balance change = {0};
        if (is_core(s, i)) add_change(n, &change, states, s, i, NULL, 1);
        if (!is_balanced(n, change)) return states[s - n->stations] = i, blame(n, broken, states);
    }
    return KL_OK;
}

static kl_status check_pair(network *n, const label *l, uint32_t *states, double *work) {
    const station *a = l->active, *b = l->passive;
    uint32_t *other = &states[b - n->stations], usual = *other;
    for (uint32_t i = 0; i < a->automaton->expanded; i++) {
        if (!is_core(a, i) || repeats(n, a, i)) continue;
        KL_TRY(kl_poll(n->context, "checking the rate equation at `%s`", l->name));
        if ((*work += (double)(b->automaton->expanded * a->labels.count)) > PAIR_LIMIT)
            return kl_raise(n->context, KL_EXHAUSTED, l->span,
                            "`%s` breaks RCAT, and has too many pairs of states for MARCAT's rate equation", l->name);
        balance alone = {0};
        add_change(n, &alone, states, a, i, b, -1);
        for (*other = 0; *other < b->automaton->expanded; ++*other) {
            balance together = alone;
            if (!is_core(b, *other)) continue;
            add_change(n, &together, states, a, i, b, 1);
            if (!is_balanced(n, together)) return states[a - n->stations] = i, blame(n, l, states);
        }
        *other = usual;
    }
    return KL_OK;
}

/* A sum of functions of pairs is 0 everywhere if it is 0 wherever at most two stations are out of their usual states.
 */
kl_status check_marcat(network *n) {
    uint32_t *states = KL_ARRAY(n->arena, uint32_t, n->count);
    double work = 0;
    if (!states) return kl_failure(n->context);
    for (size_t k = 0; k < n->count; k++)
        for (uint32_t i = 0; i < n->stations[k].automaton->expanded; i++)
            if (n->stations[k].chance[i] > n->stations[k].chance[states[k]]) states[k] = i;
    KL_TRY(check_state(n, states));
    for (size_t k = 0; k < n->count; k++) KL_TRY(check_singly(n, &n->stations[k], states));
    for (size_t i = 0; i < n->labels.count; i++)
        if (n->labels.items[i]->breaks_rcat) KL_TRY(check_pair(n, n->labels.items[i], states, &work));
    return KL_OK;
}
