/* A component that no other can hold back has a stationary distribution of its own, and a time-reversed automaton
 * (Dei Rossi, 2013, definitions 4 to 6). */
#include "reduction.h"

#include <math.h>
#include <string.h>

static kl_status add_pace(reduction *r, const kl_joint_move *term, uint32_t partner, double **paces, double *fixed) {
    const kl_code *factor =
        r->shown.cooperation->components.items[partner]->moves.items[role_in(term, partner)->move].factor;
    if (factor->op == KL_OP_NUMBER) return *fixed += term->rate * factor->number, KL_OK;
    kl_automaton **a = &r->partners[partner];
    if (!*a && !(*a = kl_automaton_create(r->arena, r->shown.cooperation, partner))) return kl_failure(r->context);
    KL_TRY(kl_automaton_grow(*a, r->most_states));
    size_t count = (*a)->expanded;
    if (count < (*a)->found)
        return kl_decline(r->context, "`%s` may hold back `%s`", (*a)->component->name, term->action->name);
    if (!*paces && !(*paces = kl_alloc(r->context, 2 * count, sizeof **paces))) return kl_failure(r->context);
    KL_TRY(kl_automaton_evaluate(*a, factor, count, *paces + count));
    for (size_t i = 0; i < count; i++) (*paces)[i] += term->rate * (*paces)[count + i];
    return KL_OK;
}

static bool has_move(const kl_joint_move *term, kl_role move) {
    const kl_role *role = role_in(term, move.component);
    return role && role->move == move.move;
}

kl_status kl_reduction_pace(kl_reduction *self, kl_role move, uint32_t partner, kl_interval *pace) {
    reduction *r = (reduction *)self;
    double *paces = NULL, fixed = 0;
    kl_status status = kl_poll(r->context, "pairing moves");
    for (size_t i = 0; status == KL_OK && i < self->cooperation->terms.count; i++) {
        const kl_joint_move *term = self->cooperation->terms.items[i];
        if (!has_move(term, move) || !role_in(term, partner)) continue;
        status = term->roles.count > 2 || term->coupling
                     ? kl_decline(r->context, "the pace of `%s` is set by several components", term->action->name)
                     : add_pace(r, term, partner, &paces, &fixed);
    }
    *pace = paces ? (kl_interval){INFINITY, 0} : (kl_interval){fixed, fixed};
    for (size_t i = 0; paces && i < r->partners[partner]->expanded; i++) {
        double own = isnan(paces[i]) ? 0 : paces[i] + fixed;
        *pace = (kl_interval){fmin(pace->lower, own), fmax(pace->upper, own)};
    }
    kl_free(paces);
    return status;
}

/* A move that changes nothing needs no rate, so its partners may do as they like. */
static kl_status find_rate(reduction *r, uint32_t move, bool *is_seen, double *rate) {
    const kl_cooperation *c = r->shown.cooperation;
    const kl_code *effect = r->shown.automaton->component->moves.items[move].effect;
    kl_role own = {r->component, move};
    if (effect->op == KL_OP_BLOCK && effect->count == 0) return KL_OK;
    memset(is_seen, 0, c->components.count);
    for (size_t i = 0; i < c->terms.count; i++) {
        const kl_joint_move *term = c->terms.items[i];
        if (!has_move(term, own)) continue;
        if (term->roles.count == 1) *rate += term->rate;
        uint32_t partner =
            term->roles.items[term->roles.count > 1 && term->roles.items[0].component == r->component].component;
        kl_interval pace;
        if (partner == r->component || is_seen[partner]) continue;
        is_seen[partner] = true;
        KL_TRY(kl_reduction_pace(&r->shown, own, partner, &pace));
        if (pace.lower < pace.upper * (1 - 1e-13))
            return kl_decline(r->context, "`%s` depends on the state of `%s`", term->action->name,
                              c->components.items[partner]->name);
        *rate += pace.upper;
    }
    return KL_OK;
}

kl_status solve_alone(reduction *r) {
    const kl_automaton *a = r->shown.automaton;
    size_t moves = a->component->moves.count;
    double *rates = KL_ARRAY(r->arena, double, moves), *chance = KL_ARRAY(r->arena, double, a->expanded), error;
    bool *moving = KL_ARRAY(r->arena, bool, moves), *marks = KL_ARRAY(r->arena, bool, a->expanded),
         *is_seen = KL_ARRAY(r->arena, bool, r->shown.cooperation->components.count);
    if (!rates || !chance || !moving || !marks || !is_seen) return kl_failure(r->context);
    if (r->shown.views.count) return kl_decline(r->context, "the pace of an action is set by it and another component");
    for (uint32_t m = 0; m < moves; m++) {
        KL_TRY(find_rate(r, m, is_seen, &rates[m]));
        moving[m] = rates[m] > 0;
    }
    for (int backwards = 0; backwards < 2; backwards++) {
        memset(marks, 0, a->expanded);
        marks[0] = true;
        KL_TRY(kl_automaton_spread(r->context, a, moving, backwards, marks));
        if (memchr(marks, false, a->expanded)) return kl_decline(r->context, "its states do not all reach each other");
    }
    kl_closed *closed = kl_closed_create(r->arena, a, moving, NULL, 1e10);
    if (!closed) return kl_failure(r->context);
    KL_TRY(kl_closed_solve(closed, rates, chance, &error));
    for (size_t i = 0; i < a->expanded; i++)
        if (!(chance[i] > 1e-280)) return kl_decline(r->context, "some of its states have next to no probability");
    r->shown.chance = chance;
    return KL_OK;
}

const kl_flow *kl_reduction_reversed(kl_reduction *self) {
    kl_flow *flows = KL_ARRAY(((reduction *)self)->arena, kl_flow, self->flows.count);
    for (size_t i = 0; flows && i < self->flows.count; i++) {
        kl_flow f = self->flows.items[i];
        flows[i] = (kl_flow){f.to, f.from, f.channel, f.rate * (self->chance[f.from] / self->chance[f.to])};
    }
    return flows;
}
