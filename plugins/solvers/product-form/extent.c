/* How far each station is explored: first beyond every constant that its code compares with, since it may behave quite
 * differently there, and then until its own solution says that the rest is negligible. */
#include "network.h"

#include <math.h>

enum { STATIONS_AT_LIMIT = 25 }; /* all stations together may have as many states as so many full ones */

static void note_constants(const network *n, station *s, const kl_code *code, bool compares) {
    if (!code) return;
    if (code->op == KL_OP_NUMBER && compares && fabs(code->number) < n->most_states / 4)
        s->threshold = fmax(s->threshold, fabs(code->number));
    compares |= (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL) || code->op == KL_OP_MIN ||
                code->op == KL_OP_MAX || code->op == KL_OP_MODULO || code->op == KL_OP_ABS || code->op == KL_OP_FLOOR ||
                code->op == KL_OP_CEIL || code->op == KL_OP_ROUND;
    if (code->op == KL_OP_DIVIDE && compares && code->operands[1]->op == KL_OP_NUMBER)
        s->threshold = fmax(s->threshold, fmin(fabs(code->operands[1]->number), n->most_states / 4));
    for (uint32_t i = 0; i < code->count; i++) note_constants(n, s, code->operands[i], compares);
}

static void find_threshold(const network *n, station *s) {
    const kl_model *model = s->automaton->model;
    for (size_t i = 0; i < model->variables.count; i++) {
        const kl_variable *v = model->variables.items[i];
        const double ends[] = {v->initial, v->type->lower, v->type->upper};
        for (size_t k = 0; k < KL_COUNT(ends); k++)
            if (fabs(ends[k]) < n->most_states / 4) s->threshold = fmax(s->threshold, fabs(ends[k]));
    }
    for (size_t i = 0; i < model->actions.count; i++) {
        const kl_action *action = model->actions.items[i];
        note_constants(n, s, action->enabled, false);
        note_constants(n, s, action->rate, false);
        note_constants(n, s, action->weight, false);
        for (size_t k = 0; k < action->cases.count; k++) {
            note_constants(n, s, action->cases.items[k]->probability, false);
            note_constants(n, s, action->cases.items[k]->effect, false);
        }
    }
}

static bool is_beyond_threshold(const station *s) {
    kl_automaton *a = s->automaton;
    for (size_t state = a->expanded; state < a->found; state++) {
        const double *values = kl_automaton_values(a, (uint32_t)state);
        double largest = 0;
        for (size_t i = 0; i < a->component->slots.count; i++) largest = fmax(largest, fabs(values[i]));
        if (largest < 2 * s->threshold + 16) return false;
    }
    return true;
}

kl_status station_reach(network *n, station *s, size_t states) {
    size_t before = s->automaton->expanded;
    double room = fmin(n->most_states, STATIONS_AT_LIMIT * n->most_states - (double)(n->states - before));
    KL_TRY(kl_automaton_grow(s->automaton, (size_t)fmin((double)states, room)));
    n->states += s->automaton->expanded - before;
    s->is_full = (double)s->automaton->expanded >= room && s->automaton->expanded < s->automaton->found;
    return KL_OK;
}

static void release(void *data) { kl_arena_destroy(((station *)data)->arena); }

kl_status station_start(network *n, station *s) {
    s->automaton = kl_automaton_create(n->arena, n->cooperation, (uint32_t)(s - n->stations));
    if (!s->automaton || !kl_arena_defer(n->arena, release, s)) return kl_failure(n->context);
    s->negligible = 1e-28;
    find_threshold(n, s);
    do KL_TRY(station_reach(n, s, s->automaton->expanded * 3 / 2 + 24));
    while (!s->is_full && !is_beyond_threshold(s));
    return s->is_full ? kl_raise(n->context, KL_EXHAUSTED, KL_NOWHERE,
                                 "`%s` alone has more than %zu states; `max-states` raises that limit", s->name,
                                 s->automaton->expanded)
                      : KL_OK;
}

/* Whether the probabilities fall ever more slowly, so that they might rise again further out. */
static bool is_levelling(const station *s) {
    size_t count = s->automaton->expanded;
    uint32_t width = (s->depth[count - 1] + 1) / 5;
    double bands[5] = {0};
    for (size_t i = 0; width && i < count && s->depth[i] < 5 * width; i++) bands[s->depth[i] / width] += s->chance[i];
    return bands[3] > 0 && bands[3] / bands[2] > 1.5 * (bands[2] / bands[1]);
}

/* By how much the states must multiply for the edge to become negligible, if it goes on falling as it has. */
static double growth_for(const station *s, double negligible) {
    double depth = s->depth[s->automaton->expanded - 1] + 1.0,
           dimension = fmax(1, log((double)s->automaton->expanded) / log(depth + 1));
    double deeper = s->edge < 1e-3 ? 1.1 * log(negligible) / log(s->edge) : 8;
    return fmax(1.25, fmin(8, pow(deeper, dimension)));
}

kl_status network_deepen(network *n, bool *grew, station **unstable) {
    *grew = false;
    *unstable = NULL;
    for (station *s = n->stations; s < n->stations + n->count; s++) {
        s->strikes = s->edge > 1e-9 && s->last_edge > 0 && s->edge >= s->last_edge * (1 - 1e-9) ? s->strikes + 1 : 0;
        bool is_lost = s->strikes >= 2 || (s->is_full && s->edge > 1e-19);
        if (is_lost && (!*unstable || s->edge > (*unstable)->edge)) *unstable = s;
    }
    for (station *s = n->stations; !*unstable && s < n->stations + n->count; s++) {
        double negligible = s->edge <= s->negligible && s->edge > TINY && is_levelling(s) ? TINY : s->negligible;
        s->last_edge = 0;
        if (s->edge <= negligible || s->is_full) continue;
        s->last_edge = s->edge;
        KL_TRY(station_reach(n, s, (size_t)((double)s->automaton->expanded * growth_for(s, negligible))));
        KL_TRY(station_close(n, s));
        *grew = true;
    }
    return KL_OK;
}
