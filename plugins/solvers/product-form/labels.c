/* Gathers a cooperation's terms into labels. The terms of one event between two stations are a matrix over the pairs of
 * their moves, and each block of rank 1 in it is a label. The side that is more like a passive action is passive. */
#include "network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t moves[2];
    double rate;
} entry;

typedef struct {
    const kl_joint_move *first;
    KL_VECTOR(entry) entries;
} event;

/* A label before it has ports. */
typedef struct {
    const char *name;
    kl_span span;
    station *sides[2];
    double *weights[2];
} draft;

typedef KL_VECTOR(draft) drafts;

static size_t moves_of(const station *s) { return s->automaton->component->moves.count; }

static kl_status enter_term(network *n, kl_map *events, const kl_joint_move *term) {
    const kl_role *roles = term->roles.items;
    if (term->roles.count > 2)
        return kl_raise(n->context, KL_DECLINED, term->action->span,
                        "`%s` involves %zu components, and a product form is sought only where they meet in pairs",
                        term->action->name, term->roles.count);
    if (term->roles.count == 1) n->stations[roles[0].component].local[roles[0].move] += term->rate;
    if (term->roles.count < 2) return KL_OK;
    kl_buffer key = {.context = n->context};
    kl_buffer_print(&key, "%u %u", roles[0].component, roles[1].component);
    for (size_t i = 0; i < term->item->labels.count; i++) kl_buffer_print(&key, " %u", term->item->labels.items[i]);
    event *e = kl_map_get(events, kl_buffer_text(&key));
    const char *kept = e ? NULL : kl_arena_format(n->arena, "%s", kl_buffer_text(&key));
    kl_buffer_free(&key);
    if (kept && (e = KL_NEW(n->arena, event)) && kl_map_put(n->arena, events, kept, e)) e->first = term;
    return e && KL_APPEND(n->arena, e->entries, (entry){{roles[0].move, roles[1].move}, term->rate})
               ? kl_fault_status(n->context)
               : kl_failure(n->context);
}

static int compare_entries(const void *left, const void *right) {
    uint32_t a = ((const entry *)left)->moves[0], b = ((const entry *)right)->moves[0];
    return (a > b) - (a < b);
}

/* The factor by which `a` is a multiple of `b`, or 0. */
static double ratio_of(const double *a, const double *b, size_t count) {
    double ratio = 0;
    for (size_t i = 0; i < count; i++) {
        if ((a[i] == 0) != (b[i] == 0)) return 0;
        if (a[i] == 0) continue;
        if (ratio == 0) ratio = a[i] / b[i];
        if (fabs(a[i] - ratio * b[i]) > 1e-14 * a[i]) return 0;
    }
    return ratio;
}

static kl_status split_event(network *n, event *e, drafts *all) {
    station *a = &n->stations[e->first->roles.items[0].component],
            *b = &n->stations[e->first->roles.items[1].component];
    size_t first = all->count;
    qsort(e->entries.items, e->entries.count, sizeof(entry), compare_entries);
    for (size_t i = 0; i < e->entries.count;) {
        uint32_t move = e->entries.items[i].moves[0];
        double *row = KL_ARRAY(n->arena, double, moves_of(b)), ratio = 0;
        if (!row) return kl_failure(n->context);
        for (; i < e->entries.count && e->entries.items[i].moves[0] == move; i++)
            row[e->entries.items[i].moves[1]] += e->entries.items[i].rate;
        size_t k = first;
        while (k < all->count && (ratio = ratio_of(row, all->items[k].weights[1], moves_of(b))) == 0) k++;
        if (k == all->count) {
            const kl_action *action = e->first->action;
            draft made = {action->name, action->span, {a, b}, {KL_ARRAY(n->arena, double, moves_of(a)), row}};
            if (!made.weights[0] || !KL_APPEND(n->arena, *all, made)) return kl_failure(n->context);
            ratio = 1;
        }
        all->items[k].weights[0][move] = ratio;
    }
    return KL_OK;
}

/* 2 where a side has the same total in all states, 1 where it has that or none, and otherwise 0. */
static int passivity(const station *s, const double *weights, double *most) {
    const kl_automaton *a = s->automaton;
    double least = INFINITY;
    bool blocks = false;
    *most = 0;
    for (size_t state = 0; state < a->expanded; state++) {
        double sum = 0;
        for (size_t k = a->first[state]; k < a->first[state + 1]; k++)
            sum += a->arcs[k].weight * weights[a->arcs[k].move];
        blocks |= sum == 0;
        if (sum > 0) least = fmin(least, sum), *most = fmax(*most, sum);
    }
    return least < *most * (1 - 1e-13) ? 0 : blocks ? 1 : 2;
}

static port *find_port(network *n, station *s, bool is_inlet, double *weights, double *scale) {
    size_t count = is_inlet ? s->inlets.count : s->outlets.count;
    port **ports = is_inlet ? s->inlets.items : s->outlets.items;
    for (size_t i = 0; i < count; i++)
        if ((*scale = ratio_of(weights, ports[i]->weights, moves_of(s))) != 0) return ports[i];
    port *made = KL_NEW(n->arena, port);
    if (!made || !(is_inlet ? KL_APPEND(n->arena, s->inlets, made) : KL_APPEND(n->arena, s->outlets, made)))
        return NULL;
    made->weights = weights;
    *scale = 1;
    return made;
}

/* Events that lead from one station to the same inlet are one label, as where a full queue passes its arrivals on. */
static kl_status add_draft(network *n, const draft *d) {
    double most[2], scale;
    int scores[] = {passivity(d->sides[0], d->weights[0], &most[0]), passivity(d->sides[1], d->weights[1], &most[1])};
    int led = scores[1] >= scores[0];
    station *active = d->sides[1 - led], *passive = d->sides[led];
    if (most[0] == 0 || most[1] == 0) return KL_OK;
    for (size_t m = 0; m < moves_of(passive); m++) d->weights[led][m] /= most[led];
    port *inlet = find_port(n, passive, true, d->weights[led], &scale);
    if (!inlet) return kl_failure(n->context);
    inlet->can_block = scores[led] < 2;
    label *l = NULL;
    for (size_t i = 0; i < inlet->feeds.count; i++)
        if (inlet->feeds.items[i]->active == active) l = inlet->feeds.items[i];
    if (l && !strstr(l->name, d->name)) l->name = kl_arena_format(n->arena, "%s, %s", l->name, d->name);
    if (!l && (l = KL_NEW(n->arena, label))) {
        *l = (label){d->name, d->span, active, passive, KL_NEW(n->arena, port), .inlet = inlet};
        (void)(l->outlet && (l->outlet->weights = KL_ARRAY(n->arena, double, moves_of(active))) &&
               KL_APPEND(n->arena, inlet->feeds, l) && KL_APPEND(n->arena, n->labels, l) &&
               KL_APPEND(n->arena, active->labels, l) && KL_APPEND(n->arena, passive->labels, l));
    }
    if (!l || !l->outlet || !l->outlet->weights) return kl_failure(n->context);
    for (size_t m = 0; m < moves_of(active); m++) l->outlet->weights[m] += d->weights[1 - led][m] * most[led] * scale;
    return kl_fault_status(n->context);
}

static kl_status add_stations(network *n) {
    n->count = n->cooperation->components.count;
    if (!(n->stations = KL_ARRAY(n->arena, station, n->count))) return kl_failure(n->context);
    for (size_t i = 0; i < n->count; i++) {
        const kl_component *c = n->cooperation->components.items[i];
        double *room = KL_ARRAY(n->arena, double, 3 * c->moves.count);
        bool *moving = KL_ARRAY(n->arena, bool, c->moves.count);
        if (!room || !moving) return kl_failure(n->context);
        n->stations[i] = (station){.name = c->name,
                                   .local = room,
                                   .own = room + c->moves.count,
                                   .rates = room + 2 * c->moves.count,
                                   .moving = moving};
    }
    return KL_OK;
}

kl_status network_build(network *n) {
    kl_map events = {0};
    drafts all = {0};
    KL_TRY(add_stations(n));
    for (size_t i = 0; i < n->cooperation->terms.count; i++)
        KL_TRY(enter_term(n, &events, n->cooperation->terms.items[i]));
    for (station *s = n->stations; s < n->stations + n->count; s++) {
        KL_TRY(station_start(n, s));
        memcpy(s->own, s->local, moves_of(s) * sizeof *s->own);
    }
    for (size_t i = 0; i < events.count; i++) KL_TRY(split_event(n, events.items[i].value, &all));
    for (size_t i = 0; i < all.count; i++) {
        if (i % 64 == 0) KL_TRY(kl_poll(n->context, "finding labels: %zu", i));
        KL_TRY(add_draft(n, &all.items[i]));
    }
    for (size_t i = 0; i < n->labels.count; i++) {
        label *l = n->labels.items[i];
        for (size_t m = 0; m < moves_of(l->active); m++) l->active->own[m] += l->outlet->weights[m];
        if (!(l->outlet = find_port(n, l->active, false, l->outlet->weights, &l->scale))) return kl_failure(n->context);
    }
    return KL_OK;
}
