/* Which states matter in the long run: the labels that can happen, each station's recurrent class, and whether all
 * combinations of those can come about. */
#include "network.h"

#include <string.h>

enum { ANCHOR_LIMIT = 200 };

static kl_status find_reached(network *n, station *s, bool *reached) {
    const kl_automaton *a = s->automaton;
    for (size_t m = 0; m < a->component->moves.count; m++) {
        s->moving[m] = s->own[m] > 0;
        for (size_t i = 0; i < s->inlets.count; i++)
            s->moving[m] |= s->inlets.items[i]->is_live && s->inlets.items[i]->weights[m] > 0;
    }
    for (size_t i = 0; i < a->start_count; i++)
        if (a->starts[i].state < a->expanded) reached[a->starts[i].state] = true;
    return kl_automaton_spread(n->context, a, s->moving, false, reached);
}

static bool has_arc(const station *s, const port *p, const bool *states) {
    const kl_automaton *a = s->automaton;
    for (size_t i = 0; i < a->expanded; i++)
        for (size_t k = a->first[i]; states[i] && k < a->first[i + 1]; k++)
            if (p->weights[a->arcs[k].move] > 0) return true;
    return false;
}

typedef KL_VECTOR(station *) stations;

static kl_status wake_labels(network *n, station *s, stations *waiting) {
    bool *reached = kl_alloc(n->context, s->automaton->expanded, sizeof *reached);
    kl_status status = reached ? find_reached(n, s, reached) : kl_failure(n->context);
    for (size_t i = 0; reached && status == KL_OK && i < s->labels.count; i++) {
        label *l = s->labels.items[i];
        if (l->is_live || l->active != s || !has_arc(s, l->outlet, reached)) continue;
        if (!s->is_listed) s->is_listed = KL_APPEND(n->arena, n->order, s);
        l->is_live = true;
        if (l->inlet->is_live) continue;
        l->inlet->is_live = true;
        l->inlet->number = n->inlets.count;
        (void)(KL_APPEND(n->arena, n->inlets, l->inlet) && KL_APPEND(n->arena, *waiting, l->passive));
    }
    kl_free(reached);
    return status == KL_OK ? kl_fault_status(n->context) : status;
}

kl_status network_enliven(network *n) {
    stations waiting = {0};
    for (size_t i = 0, next = 0; i < n->count; i++) {
        KL_TRY(kl_poll(n->context, "following labels: %zu of %zu components", i, n->count));
        KL_TRY(wake_labels(n, &n->stations[i], &waiting));
        while (next < waiting.count) KL_TRY(wake_labels(n, waiting.items[next++], &waiting));
    }
    for (station *s = n->stations; s < n->stations + n->count; s++) {
        if (!s->is_listed && !KL_APPEND(n->arena, n->order, s)) return kl_failure(n->context);
        KL_TRY(station_close(n, s));
    }
    return KL_OK;
}

/* Near the end of a truncated automaton a state may seem to have no way back only because that lies beyond. */
static bool is_inner(const station *s, size_t state) {
    return !s->is_truncated || 2 * s->depth[state] <= s->depth[s->automaton->expanded - 1];
}

/* Moves an anchor on until every inner state that it reaches can come back. The class is what lies on those ways. */
static kl_status find_class(network *n, station *s, bool *ahead) {
    const kl_automaton *a = s->automaton;
    size_t anchor = 0;
    for (int turn = 0; turn < ANCHOR_LIMIT; turn++) {
        memset(ahead, 0, a->expanded);
        memset(s->members, 0, a->expanded);
        ahead[anchor] = s->members[anchor] = true;
        KL_TRY(kl_automaton_spread(n->context, a, s->moving, false, ahead));
        KL_TRY(kl_automaton_spread(n->context, a, s->moving, true, s->members));
        size_t lost = a->expanded;
        while (lost > 0 && !(ahead[lost - 1] && !s->members[lost - 1] && is_inner(s, lost - 1))) lost--;
        if (lost == 0) {
            for (size_t i = 0; i < a->expanded; i++) s->members[i] &= ahead[i], s->reached[i] &= !ahead[i];
            return KL_OK;
        }
        anchor = lost - 1;
    }
    return kl_decline(n->context, "`%s` has too many transient states", s->name);
}

kl_status station_close(network *n, station *s) {
    const kl_automaton *a = s->automaton;
    size_t count = a->expanded;
    kl_arena_destroy(s->arena);
    if (!(s->arena = kl_arena_create(n->context))) return kl_failure(n->context);
    bool *marks = KL_ARRAY(s->arena, bool, 4 * count);
    double *room = KL_ARRAY(s->arena, double, 3 * count);
    if (!marks || !room || !(s->depth = KL_ARRAY(s->arena, uint32_t, a->found))) return kl_failure(n->context);
    s->reached = marks, s->members = marks + count, s->is_edge = marks + 2 * count;
    s->chance = room, s->doubt = room + count, s->spare = room + 2 * count;
    KL_TRY(find_reached(n, s, s->reached));
    s->is_truncated = false;
    for (size_t i = 0; i < count; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; arc < a->arcs + a->first[i + 1]; arc++) {
            if (arc->to >= a->start_count && !s->depth[arc->to]) s->depth[arc->to] = s->depth[i] + 1;
            s->is_truncated |= s->reached[i] && s->moving[arc->move] && arc->to >= count;
        }
    KL_TRY(find_class(n, s, marks + 3 * count));
    for (size_t i = 0; i < count; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; s->members[i] && arc < a->arcs + a->first[i + 1]; arc++)
            s->is_edge[i] |= s->moving[arc->move] && (arc->to >= count || !s->members[arc->to]);
    s->closed = kl_closed_create(s->arena, a, s->moving, s->members, n->most_work);
    return s->closed ? KL_OK : kl_fault_append(n->context, ", in `%s`", s->name);
}

/* By now `reached` has only the states that come before the class, or beside it. */
static kl_status check_transients(network *n, const station *s) {
    const kl_automaton *a = s->automaton;
    if (!memchr(s->reached, true, a->expanded)) return KL_OK;
    bool *sure = KL_ARRAY(s->arena, bool, a->component->moves.count),
         *leaves = kl_arena_copy(s->arena, s->members, a->expanded, sizeof(bool));
    if (!sure || !leaves) return kl_failure(n->context);
    for (size_t m = 0; m < a->component->moves.count; m++) {
        sure[m] = s->local[m] > 0;
        for (size_t i = 0; i < s->labels.count; i++) {
            const label *l = s->labels.items[i];
            sure[m] |= l->active == s && !l->inlet->can_block && l->outlet->weights[m] > 0;
        }
    }
    KL_TRY(kl_automaton_spread(n->context, a, sure, true, leaves));
    for (size_t i = 0; i < a->expanded; i++)
        if (s->reached[i] && (!leaves[i] || !is_inner(s, i)))
            return kl_decline(n->context, "where `%s` ends up may depend on chance or on its partners", s->name);
    return KL_OK;
}

kl_status network_check_transients(network *n) {
    for (const station *s = n->stations; s < n->stations + n->count; s++) {
        if (s->automaton->fault) return kl_decline(n->context, "in `%s` alone, %s", s->name, s->automaton->fault);
        KL_TRY(check_transients(n, s));
    }
    return KL_OK;
}

static uint32_t root_of(uint32_t *up, uint32_t state) {
    while (up[state] != state) state = up[state] = up[up[state]];
    return state;
}

static bool is_connected(const station *s, const bool *moves, uint32_t *up) {
    const kl_automaton *a = s->automaton;
    size_t pieces = 0;
    for (uint32_t i = 0; i < a->expanded; i++) up[i] = i, pieces += s->members[i];
    for (uint32_t i = 0; i < a->expanded; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; s->members[i] && arc < a->arcs + a->first[i + 1]; arc++)
            if (moves[arc->move] && arc->to < a->expanded && s->members[arc->to] &&
                root_of(up, i) != root_of(up, arc->to))
                up[root_of(up, i)] = root_of(up, arc->to), pieces--;
    return pieces == 1;
}

static kl_status try_to_free(network *n, station *s, stations *waiting) {
    size_t count = s->automaton->component->moves.count;
    bool *moves = kl_alloc(n->context, count, sizeof *moves);
    uint32_t *up = kl_alloc(n->context, s->automaton->expanded, sizeof *up);
    for (size_t m = 0; moves && m < count; m++) moves[m] = s->local[m] > 0;
    for (size_t i = 0; moves && i < s->labels.count; i++) {
        const label *l = s->labels.items[i];
        bool leads = l->active == s;
        const station *other = leads ? l->passive : l->active;
        if (!l->is_live || !other->is_free || !has_arc(other, leads ? l->inlet : l->outlet, other->members)) continue;
        for (size_t m = 0; m < count; m++) moves[m] |= (leads ? l->outlet : l->inlet)->weights[m] > 0;
    }
    s->is_free = moves && up && is_connected(s, moves, up);
    kl_free(moves);
    kl_free(up);
    for (size_t i = 0; s->is_free && i < s->labels.count; i++)
        (void)KL_APPEND(n->arena, *waiting,
                        s->labels.items[i]->active == s ? s->labels.items[i]->passive : s->labels.items[i]->active);
    return kl_fault_status(n->context);
}

/* If the product is stationary, every joint state is recurrent, so arcs may be followed either way. A station is free
 * if that can take it through all its states and leave the others as they were: by its own moves, and by labels whose
 * other party is free. If all are free the joint chain is irreducible. In a closed network none is. */
kl_status network_find_free(network *n) {
    stations waiting = {0};
    for (size_t i = 0; i < n->count; i++) KL_TRY(try_to_free(n, &n->stations[i], &waiting));
    for (size_t i = 0; i < waiting.count; i++)
        if (!waiting.items[i]->is_free) KL_TRY(try_to_free(n, waiting.items[i], &waiting));
    n->is_open = true;
    for (size_t i = 0; i < n->count; i++) n->is_open &= n->stations[i].is_free;
    return KL_OK;
}
