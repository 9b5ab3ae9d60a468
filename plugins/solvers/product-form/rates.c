/* Iterates the reversed rates: INAP (Marin and Rota Bulò, 2009) and INAP+ (Dei Rossi, 2013, section 5.3).
 *
 * A round solves each station in turn, closed with the latest rates. In an open network a Newton step follows, so that
 * strong feedback takes a few rounds and not thousands. The same linear equations estimate the rates' errors. */
#include "network.h"

#include <klein/methods.h>

#include <float.h>
#include <math.h>
#include <string.h>

static const double STEP = 1e-7; /* relative, for slopes */

static double fed_rate(const port *inlet) {
    double sum = 0;
    for (size_t i = 0; i < inlet->feeds.count; i++)
        if (inlet->feeds.items[i]->is_live)
            sum += inlet->feeds.items[i]->scale * inlet->feeds.items[i]->outlet->reversed;
    return sum;
}

/* INAP+ weighs each state's reversed rate by its probability. Leaving out the states that the label does not enter
 * makes that right for blocking and for truncation too. INAP takes the plain mean, short of the truncated end. */
static double reversed_rate(const network *n, const station *s, const port *outlet, const double *chance, double *in) {
    const kl_automaton *a = s->automaton;
    double sum = 0, weight = 0;
    for (size_t i = 0; i < a->expanded; i++) in[i] = -1;
    for (size_t i = 0; i < a->expanded; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; s->members[i] && arc < a->arcs + a->first[i + 1]; arc++)
            if (outlet->weights[arc->move] > 0 && arc->to < a->expanded)
                in[arc->to] =
                    (in[arc->to] < 0 ? 0 : in[arc->to]) + chance[i] * arc->weight * outlet->weights[arc->move];
    for (size_t i = 0; i < a->expanded; i++) {
        if (in[i] < 0 || !s->members[i]) continue;
        if (!n->is_plain) sum += in[i], weight += chance[i];
        else if (chance[i] > TINY && (!s->is_truncated || 2 * i < a->expanded)) sum += in[i] / chance[i], weight++;
    }
    return weight > 0 ? sum / weight : 0;
}

static kl_status solve_into(station *s, double *chance) {
    for (size_t m = 0; m < s->automaton->component->moves.count; m++) {
        s->rates[m] = s->own[m];
        for (size_t i = 0; i < s->inlets.count; i++)
            s->rates[m] += s->inlets.items[i]->rate * s->inlets.items[i]->weights[m];
    }
    return kl_closed_solve(s->closed, s->rates, chance, &s->rounding);
}

static kl_status solve_station(network *n, station *s) {
    KL_TRY(kl_poll(n->context, "round %zu: solving `%s`", n->rounds, s->name));
    if (solve_into(s, s->chance) != KL_OK) return kl_fault_append(n->context, ", in `%s`", s->name);
    for (size_t i = 0; i < s->outlets.count; i++)
        s->outlets.items[i]->reversed = reversed_rate(n, s, s->outlets.items[i], s->chance, s->spare);
    s->edge = 0;
    for (size_t i = 0; s->is_truncated && i < s->automaton->expanded; i++) s->edge += s->is_edge[i] ? s->chance[i] : 0;
    return KL_OK;
}

/* An inlet whose sources have not been solved yet starts at the size of the station's other rates. */
static kl_status feed_station(const network *n, station *s, double damping) {
    double known = 0, own = 0;
    for (size_t i = 0; i < s->inlets.count; i++) known = fmax(known, fed_rate(s->inlets.items[i]));
    for (size_t m = 0; m < s->automaton->component->moves.count; m++) own = fmax(own, s->own[m]);
    for (size_t i = 0; i < s->inlets.count; i++) {
        port *inlet = s->inlets.items[i];
        double fed = fed_rate(inlet);
        if (!inlet->is_live) continue;
        if (n->rounds == 1) inlet->rate = fed > 0 ? fed : known > 0 ? known / 2 : own > 0 ? own / 2 : 1;
        else if (fed > TINY && fed < 1 / TINY) inlet->rate = damping * inlet->rate + (1 - damping) * fed;
        else
            return kl_raise(n->context, KL_DECLINED, inlet->feeds.items[0]->span, "the reversed rate of `%s` %s",
                            inlet->feeds.items[0]->name, fed <= TINY ? "comes to 0" : "grows without bound");
    }
    return KL_OK;
}

/* Also leaves in `doubt` how much each probability changes with the logarithms of the rates. */
static kl_status find_slopes(network *n, station *s) {
    size_t count = s->automaton->expanded;
    double *trial = kl_alloc(n->context, count, sizeof *trial);
    kl_status status =
        trial ? kl_poll(n->context, "round %zu: slopes in `%s`", n->rounds, s->name) : kl_failure(n->context);
    memset(s->doubt, 0, count * sizeof *s->doubt);
    for (size_t o = 0; o < s->outlets.count; o++)
        if (!s->outlets.items[o]->slopes &&
            !(s->outlets.items[o]->slopes = KL_ARRAY(n->arena, double, s->inlets.count)))
            status = kl_failure(n->context);
    for (size_t i = 0; trial && status == KL_OK && i < s->inlets.count; i++) {
        port *inlet = s->inlets.items[i];
        double rate = inlet->rate;
        if (!inlet->is_live) continue;
        inlet->rate *= 1 + STEP;
        status = solve_into(s, trial);
        inlet->rate = rate;
        for (size_t k = 0; k < count; k++) s->doubt[k] += fabs(trial[k] - s->chance[k]) / STEP;
        for (port **o = s->outlets.items; o != KL_END(s->outlets); o++)
            (*o)->slopes[i] = (reversed_rate(n, s, *o, trial, s->spare) - (*o)->reversed) / STEP;
    }
    kl_free(trial);
    return status;
}

/* The equations u = b + J u for the relative changes of the inlets' rates, under a sweep each way. */
typedef struct {
    kl_equations equations;
    const network *network;
} newton;

static void sweep(const network *n, const double *b, double *u) {
    for (size_t turn = 0; turn < 2 * n->inlets.count; turn++) {
        size_t p = turn < n->inlets.count ? turn : 2 * n->inlets.count - 1 - turn;
        const port *inlet = n->inlets.items[p];
        double sum = 0;
        for (label **l = inlet->feeds.items; l != KL_END(inlet->feeds); l++)
            for (size_t q = 0; (*l)->is_live && q < (*l)->active->inlets.count; q++)
                sum += (*l)->scale * (*l)->outlet->slopes[q] * u[(*l)->active->inlets.items[q]->number];
        u[p] = (b ? b[p] : 0) + sum / inlet->rate;
    }
}

static kl_status apply(kl_equations *self, const double *u, double *image) {
    const network *n = ((newton *)self)->network;
    self->left -= self->left > 0;
    sweep(n, NULL, memcpy(image, u, self->count * sizeof *u));
    for (size_t p = 0; p < self->count; p++) image[p] = u[p] - image[p];
    return kl_poll(n->context, "round %zu: a Newton step", n->rounds);
}

/* `room` has the b, and two more vectors. The solution is left in the last. */
static kl_status solve_changes(network *n, double *room) {
    size_t count = n->inlets.count;
    for (size_t i = 0; i < n->count; i++) KL_TRY(find_slopes(n, &n->stations[i]));
    memset(room + count, 0, 2 * count * sizeof *room);
    sweep(n, room, room + count);
    newton system = {{.count = count, .right = room + count, .reduction = 1e-9, .left = 2000, .apply = apply}, n};
    return count ? kl_gmres(n->context, &system.equations, 60, room + 2 * count) : KL_OK;
}

static double find_residuals(const network *n, double *residuals, size_t *worst) {
    double most = 0;
    for (size_t p = 0; p < n->inlets.count; p++) {
        residuals[p] = fed_rate(n->inlets.items[p]) / n->inlets.items[p]->rate - 1;
        if (fabs(residuals[p]) > most) most = fabs(residuals[ *worst = p]);
    }
    return most;
}

static kl_status newton_step(network *n, double *room, double length) {
    KL_TRY(solve_changes(n, room));
    const double *change = room + 2 * n->inlets.count;
    for (size_t p = 0; p < n->inlets.count; p++)
        if (isfinite(change[p])) n->inlets.items[p]->rate *= 1 + length * fmin(fmax(change[p], -0.9), 99);
    for (size_t i = 0; i < n->count; i++) KL_TRY(solve_station(n, &n->stations[i]));
    return KL_OK;
}

kl_status network_settle(network *n) {
    double *room = KL_ARRAY(n->arena, double, 3 * n->inlets.count), last = INFINITY, length = 1;
    size_t worst = 0;
    if (!room) return kl_failure(n->context);
    for (size_t round = 1; (double)round <= n->most_rounds; round++) {
        n->rounds++;
        for (size_t i = 0; i < n->order.count; i++) {
            KL_TRY(feed_station(n, n->order.items[i], round > 8 ? 0.25 : 0));
            KL_TRY(solve_station(n, n->order.items[i]));
        }
        double most = find_residuals(n, room, &worst);
        if (most <= 16 * DBL_EPSILON || (most <= 1e-12 && most > (n->is_open ? 0.5 : 1) * last)) return KL_OK;
        length = most < last ? fmin(1, 2 * length) : length / 4;
        last = most;
        if (n->is_open) KL_TRY(newton_step(n, room, length));
    }
    const label *l = n->inlets.items[worst]->feeds.items[0];
    return kl_raise(n->context, KL_DECLINED, l->span,
                    "the reversed rates did not settle in %s rounds: that of `%s` was last %s, so `%s` may be unstable",
                    kl_number_text(n->most_rounds).text, l->name, kl_number_rounded(l->inlet->rate, 6).text,
                    l->passive->name);
}

kl_status network_doubt(network *n) {
    size_t count = n->inlets.count, worst;
    double *room = KL_ARRAY(n->arena, double, 3 * count), fringe = 0;
    if (!room) return kl_failure(n->context);
    find_residuals(n, room, &worst);
    for (size_t p = 0; p < count; p++) room[p] = fabs(room[p]) + n->slack + 8 * DBL_EPSILON;
    if (n->is_open) KL_TRY(solve_changes(n, room));
    for (size_t i = 0; !n->is_open && i < n->count; i++) KL_TRY(find_slopes(n, &n->stations[i]));
    for (size_t p = 0; p < count; p++)
        n->inlets.items[p]->error = room[p] + (n->is_open ? 2 * fabs(room[2 * count + p]) : (double)n->count * room[p]);
    for (const station *s = n->stations; n->is_open && s < n->stations + n->count; s++)
        for (size_t i = 0; i < s->automaton->expanded; i++) fringe += is_core(s, i) ? 0 : s->chance[i];
    for (station *s = n->stations; s < n->stations + n->count; s++) {
        double error = 0;
        for (size_t i = 0; i < s->inlets.count; i++) error = fmax(error, s->inlets.items[i]->error);
        for (size_t i = 0; i < s->automaton->expanded; i++)
            s->doubt[i] = error * s->doubt[i] + s->chance[i] * (s->rounding + fringe + (n->is_open && !is_core(s, i)));
    }
    return KL_OK;
}
